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

export type ReviewRows = Iterable<ReviewRow> & { length: number }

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

/** Makes the rows anew each time that they are read, so that they need not all be in memory at once. */
export function toRows(copy: ReviewCopy): ReviewRows {
  return { length: countRows(copy), [Symbol.iterator]: () => iterateRows(copy) }
}

function* iterateRows({ entitlements, holders }: ReviewCopy): Generator<ReviewRow> {
  for (const { person, subject, lastSeen, rows } of holders) {
    for (const [index, lastUsed] of rows) {
      const shared = entitlements[index] as Shared
      // Each field is named, because a row that is made by a spread takes several times the memory.
      yield {
        person,
        subject,
        lastSeen,
        lastUsed,
        role: shared.role,
        standing: shared.standing,
        why: shared.why,
        whyPieces: shared.whyPieces,
        needs: shared.needs,
        isGuess: shared.isGuess,
        expires: shared.expires,
        flags: shared.flags,
        grant: shared.grant,
        grants: shared.grants,
        ways: shared.ways,
        rule: shared.rule,
        isOtherAccount: shared.isOtherAccount,
      } satisfies Record<keyof ReviewRow, unknown>
    }
  }
}

export function countRows({ holders }: ReviewCopy): number {
  return holders.reduce((count, { rows }) => count + rows.length, 0)
}
