// Compares one access review with another. It ignores what a mere visit can change: when a person was last seen or
// used a role, and whether their last visit had the access levels for it.
import { hash } from 'node:crypto'
import { forEachInTurns } from '../../util/in-turns'
import { toText, type Phrase } from '../../util/phrase'
import { lastsLonger } from '../assess/assess'
import { describeRowChange, type RowChange } from '../wording/review-changes'
import { hasNoEffect } from './entitlements'
import { findExcess } from './recorded-ways'
import type { ReviewRows } from './review-copy'
import type { ReviewRow } from './review-rows'

export interface ChangedRow {
  before: ReviewRow
  row: ReviewRow
  /** True if the holder can do more than before, or for longer. */
  widens: boolean
  message: string
  pieces: Phrase
}

export interface ReviewChanges {
  added: ReviewRow[]
  removed: ReviewRow[]
  /** Those that widen access come first. */
  changed: ChangedRow[]
}

/** Says which key identifies a broad rule. A review by an earlier release has only `earlierKey`. */
type RuleKey = 'key' | 'earlierKey'

/** Returns a text that changes whenever the policy changes, or a row's person, role, grant, expiry or flags do. */
export async function hashReview(policyHash: string, rows: ReviewRows): Promise<string> {
  const lines: string[] = []
  await forEachInTurns(rows, (row) => {
    const flags = row.flags.filter((flag) => flag !== 'stale' && flag !== 'unused')
    const line = JSON.stringify([row.person, keyOfAccess(row, 'key'), row.expires, listGrantIds(row), flags])
    if (!row.isGuess) lines.push(hash('sha256', line, 'base64').slice(0, 22))
  })
  return hash('sha256', [policyHash, ...lines.sort()].join('\n')).slice(0, 32)
}

/**
 * A person is matched by subject, so a new email is no change. Somebody who had not signed in is matched by name,
 * so their first visit is none either.
 */
export async function diffReviews(before: ReviewRows, after: ReviewRows): Promise<ReviewChanges> {
  let ruleKey: RuleKey = 'key'
  for (const rows of [before, after]) {
    await forEachInTurns(rows, ({ rule }) => {
      if (rule && !rule.key) ruleKey = 'earlierKey'
    })
  }
  const bySubject = await pairUp(
    { removed: before, added: after },
    ruleKey,
    (row) => row.subject ?? row.person,
    () => true,
  )
  const byName = await pairUp(
    bySubject,
    ruleKey,
    (row) => row.person,
    (earlier, later) => [earlier, later].some((row) => row.lastSeen === null && !row.isOtherAccount),
  )

  // Somebody who is using break-glass has not lost the right to it.
  const inUse = byName.added.filter(({ flags }) => flags.includes('break_glass_active'))
  const isInUse = ({ standing, role, person }: ReviewRow): boolean =>
    standing === 'break_glass' && inUse.some((row) => row.role === role && row.person === person)
  return {
    added: byName.added,
    removed: byName.removed.filter((row) => !isInUse(row)),
    changed: bySubject.changed.concat(byName.changed).sort((a, b) => Number(b.widens) - Number(a.widens)),
  }
}

/** Compares each pair of a removed and an added row with the same role and holder. The other rows stay as they are. */
async function pairUp(
  { removed, added }: Record<'removed' | 'added', ReviewRows>,
  ruleKey: RuleKey,
  holderOf: (row: ReviewRow) => string,
  isPair: (earlier: ReviewRow, later: ReviewRow) => boolean,
): Promise<ReviewChanges> {
  const changes: Omit<ReviewChanges, 'removed'> = { added: [], changed: [] }
  const unpaired = new Map<string, ReviewRow[]>()
  await forEachInTurns(removed, (row) => {
    if (!givesAccess(row)) return
    if (!unpaired.get(holderOf(row))?.push(row)) unpaired.set(holderOf(row), [row])
  })
  await forEachInTurns(added, (row) => {
    if (!givesAccess(row)) return
    const earlierRows = unpaired.get(holderOf(row)) ?? []
    const index = earlierRows.findIndex(
      (earlier) =>
        earlier.role === row.role &&
        keyOfAccess(earlier, ruleKey) === keyOfAccess(row, ruleKey) &&
        isPair(earlier, row),
    )
    const [before] = index === -1 ? [] : earlierRows.splice(index, 1)
    const change = before && compareRows(before, row)
    if (!before) changes.added.push(row)
    else if (change) {
      const pieces = describeRowChange(change, before.expires, row.whyPieces ?? [row.why])
      changes.changed.push({ before, row, widens: change.widens, message: toText(pieces), pieces })
    }
  })
  return { ...changes, removed: [...unpaired.values()].flat() }
}

/** A guess only repeats the row of its broad rule. */
function givesAccess(row: ReviewRow): boolean {
  return !row.isGuess && !hasNoEffect(row)
}

function compareRows(before: ReviewRow, after: ReviewRow): RowChange | null {
  const [wasIdle, isIdle] = [before, after].map(({ flags }) => flags.includes('unknown_role'))
  if (wasIdle !== isIdle) return { widens: !isIdle, by: 'role' }

  const hasOtherGrants =
    before.ways && after.ways
      ? listGrantIds(before).join() !== listGrantIds(after).join()
      : before.grant?.id !== after.grant?.id
  if (before.ways && after.ways) {
    const gain = findExcess(after.ways, before.ways)
    const by = gain ?? findExcess(before.ways, after.ways)
    if (by) return { widens: gain !== null, by }
  } else if (hasOtherGrants || before.lastSeen === after.lastSeen) {
    // An earlier release recorded no ways. Its row differs for certain only where no visit can be the cause.
    const isEased = before.standing === 'conditional' && after.standing === 'holds'
    if (isEased) return { widens: true, by: 'conditions' }
    if (before.expires !== after.expires) {
      return { widens: lastsLonger(after.expires, before.expires), by: 'time' }
    }
  }
  return hasOtherGrants ? { widens: false, by: 'grants' } : null
}

function keyOfAccess({ role, standing, rule }: ReviewRow, ruleKey: RuleKey): string {
  return `${role} ${rule?.[ruleKey] ?? (standing === 'break_glass' ? 'by break-glass' : 'held')}`
}

function listGrantIds({ grants = [] }: ReviewRow): (string | undefined)[] {
  return grants.map(({ id }) => id).sort()
}
