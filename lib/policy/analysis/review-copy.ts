// Thousands of people have a role for the same reason. A copy of a review has each such entitlement once, and
// that keeps a large review small, in the database and in memory.
import { hash } from 'node:crypto'
import type { Entitlement } from './entitlements'
import type { ReviewRow } from './review-rows'

type Shared = Omit<Entitlement, 'lastUsed'> & Pick<ReviewRow, 'rule' | 'isOtherAccount'>

/** The database stores this as JSON, so its shape may only be added to. */
export interface ReviewCopy {
  entitlements: Shared[]
  /** Each of a holder's `rows` is the index of an entitlement, and when the holder last used it. */
  holders: (Pick<ReviewRow, 'person' | 'subject' | 'lastSeen'> & { rows: [number, string?][] })[]
}

export function createCopyWriter(): { copy: ReviewCopy; addHolder: (rows: readonly ReviewRow[]) => void } {
  const copy: ReviewCopy = { entitlements: [], holders: [] }
  const indexes = new Map<string, number>()

  function addHolder(rows: readonly ReviewRow[]): void {
    let holder: ReviewCopy['holders'][number] | undefined
    for (const { person, subject, lastSeen, lastUsed, ...entitlement } of rows) {
      const key = hash('sha256', JSON.stringify(entitlement), 'base64')
      const index = indexes.get(key) ?? copy.entitlements.push(entitlement) - 1
      indexes.set(key, index)
      if (!holder) copy.holders.push((holder = { person, subject, lastSeen, rows: [] }))
      holder.rows.push(lastUsed ? [index, lastUsed] : [index])
    }
  }
  return { copy, addHolder }
}

export function toRows({ entitlements, holders }: ReviewCopy): ReviewRow[] {
  return holders.flatMap(({ person, subject, lastSeen, rows }) =>
    rows.map(([index, lastUsed]) => ({
      person,
      subject,
      lastSeen,
      lastUsed,
      ...(entitlements[index] as Shared),
    })),
  )
}

export function countRows({ holders }: ReviewCopy): number {
  return holders.reduce((count, { rows }) => count + rows.length, 0)
}
