// Compares one access review with another. Both functions ignore what a mere visit can change: when a person
// was last seen, and whether that visit had the access levels for a role.
import { createHash } from 'node:crypto'
import type { ReviewRow } from './review-rows'

export interface ReviewChanges {
  added: ReviewRow[]
  removed: ReviewRow[]
}

/** Returns a text that changes whenever the policy changes, or a row's person, role, grant, expiry or flags do. */
export function hashReview(policyHash: string, rows: readonly ReviewRow[]): string {
  const lines = withoutGuesses(rows).map((row) =>
    JSON.stringify([
      row.person,
      keyOfAccess(row, 'key'),
      row.expires,
      row.grant?.id,
      row.flags.filter((flag) => flag !== 'stale'),
    ]),
  )
  return createHash('sha256')
    .update([policyHash, ...lines.sort()].join('\n'))
    .digest('hex')
    .slice(0, 32)
}

/**
 * Returns the rows that have no counterpart in the other review. A person is matched by subject, so a new
 * email is no change. Somebody who had not signed in is matched by name, so their first visit is none either.
 */
export function diffReviews(before: readonly ReviewRow[], after: readonly ReviewRow[]): ReviewChanges {
  const ruleKey = [...before, ...after].every(({ rule }) => !rule || rule.key) ? 'key' : 'earlierKey'
  const { added, removed } = removePairs(
    { added: withoutGuesses(after), removed: withoutGuesses(before) },
    (row) => `${keyOfAccess(row, ruleKey)}\n${row.subject ?? row.person}`,
    () => true,
  )
  const changes = removePairs(
    { added, removed },
    (row) => `${keyOfAccess(row, ruleKey)}\n${row.person}`,
    (earlier, later) => earlier.lastSeen === null || later.lastSeen === null,
  )
  // Somebody who is using break-glass has not lost the right to it.
  const inUse = changes.added.filter(({ flags }) => flags.includes('break_glass_active'))
  const isInUse = ({ standing, role, person }: ReviewRow): boolean =>
    standing === 'break_glass' && inUse.some((row) => row.role === role && row.person === person)
  return { added: changes.added, removed: changes.removed.filter((row) => !isInUse(row)) }
}

/** Removes each pair of a removed and an added row that give the same access to the same holder. */
function removePairs(
  { added, removed }: ReviewChanges,
  keyOf: (row: ReviewRow) => string,
  isPair: (earlier: ReviewRow, later: ReviewRow) => boolean,
): ReviewChanges {
  const unpaired = new Map<string, ReviewRow[]>()
  for (const row of removed) unpaired.set(keyOf(row), [...(unpaired.get(keyOf(row)) ?? []), row])
  const stillAdded: ReviewRow[] = []
  for (const row of added) {
    const earlierRows = unpaired.get(keyOf(row)) ?? []
    const index = earlierRows.findIndex((earlier) => isPair(earlier, row))
    if (index === -1) stillAdded.push(row)
    else earlierRows.splice(index, 1)
  }
  return { added: stillAdded, removed: [...unpaired.values()].flat() }
}

function keyOfAccess({ role, standing, rule }: ReviewRow, ruleKey: 'key' | 'earlierKey'): string {
  return `${role} ${rule?.[ruleKey] ?? (standing === 'break_glass' ? 'by break-glass' : 'held')}`
}

/** A guess only repeats the row of its broad rule. */
function withoutGuesses(rows: readonly ReviewRow[]): ReviewRow[] {
  return rows.filter(({ isGuess }) => !isGuess)
}
