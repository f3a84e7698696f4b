// Searches, orders, folds and pages the rows of a review. Each function returns one page.
import { lastsLonger } from '../../../policy/assess/assess'
import type { ReviewRows } from '../../../policy/analysis/review-copy'
import type { ReviewRow } from '../../../policy/analysis/review-rows'
import type { GrantEnding } from '../../../store/grants/grant-queries'
import { forEachInTurns } from '../../../util/in-turns'
import { toText, type Phrase } from '../../../util/phrase'
import { hasEveryWord } from '../../../util/search'
import type { Comparison } from './compare'

/** The kinds of change, in the order in which they are listed. A removal is named by its cause, if it has one. */
const CHANGES = ['widened', 'added', 'changed', 'offboarded', 'revoked', 'expired', 'removed'] as const

export interface Entry {
  row: ReviewRow
  /** The holder's other roles that come with this one, and so have no entry of their own. */
  includes?: string[]
  change?: (typeof CHANGES)[number]
  /** Says how the row has changed. */
  message?: Phrase
  /** Set in the open review if the row rests on grants alone, and all of them have ended since the start. */
  ending?: GrantEnding | null
}

export interface Slice<T> {
  items: T[]
  total: number
  page: number
  size: number
}

export interface Search {
  words: readonly string[]
  /** The search texts of the people who have any of the words, by subject. A row does not have a person's name. */
  searchTexts?: ReadonlyMap<string, string>
}

export interface ListQuery extends Search {
  page: number
  size: number
}

export function toSlice<T>(items: readonly T[], { page: wanted, size }: ListQuery): Slice<T> {
  // The URL may name a page that no longer exists, because the list has become shorter.
  const page = Math.max(1, Math.min(wanted, Math.ceil(items.length / size)))
  return { items: items.slice((page - 1) * size, page * size), total: items.length, page, size }
}

/** Lists rows by their rank, which is a digit, and then by holder. A row whose rank is null is left out. */
export function listRows(
  rows: ReviewRows,
  rankOf: (row: ReviewRow) => number | null,
  query: ListQuery,
): Promise<Slice<Entry>> {
  function* rankRows(): Generator<[number | null, Entry]> {
    for (const row of rows) yield [rankOf(row), { row }]
  }
  return listEntries(rankRows(), query)
}

export function listChanges(
  { added, removed, changed }: Comparison,
  query: ListQuery,
): Promise<Slice<Entry>> {
  function* rankChanges(): Generator<[number, Entry]> {
    const rank = (entry: Entry): [number, Entry] => [CHANGES.indexOf(entry.change ?? 'changed'), entry]
    for (const row of added) yield rank({ row, change: 'added' })
    for (const row of removed) yield rank({ row, change: row.cause ?? 'removed' })
    for (const { row, widens, pieces } of changed) {
      yield rank({ row, change: widens ? 'widened' : 'changed', message: pieces })
    }
  }
  return listEntries(rankChanges(), query)
}

/** Only the holders are sorted. A holder's rows keep their order, which has a role before those it includes. */
async function listEntries(
  ranked: Iterable<[number | null, Entry]>,
  query: ListQuery,
): Promise<Slice<Entry>> {
  const { words, searchTexts } = query
  const groups = new Map<string, Entry[]>()
  await forEachInTurns(ranked, ([rank, entry]) => {
    if (rank === null) return
    const { person, subject, role, rule } = entry.row
    const name = (rule ? toText(rule.name) : person).toLowerCase()
    if (!hasEveryWord(words, name, role, subject, subject && searchTexts?.get(subject))) return

    const key = `${rank} ${rule ? 0 : 1} ${name} ${subject}`
    const group = groups.get(key) ?? []
    groups.set(key, group)
    const including = group.findLast(({ row }) => comesWith(entry.row, row))
    if (including) (including.includes ??= []).push(role)
    else group.push(entry)
  })
  const entries: Entry[] = []
  await forEachInTurns([...groups.keys()].sort(), (key) => entries.push(...(groups.get(key) ?? [])))
  return toSlice(entries, query)
}

/** Returns true if the other row's role includes this one, and this row has nothing more to show. */
function comesWith(row: ReviewRow, other: ReviewRow): boolean {
  return (
    row.ways?.some(({ givenRole }) => givenRole === other.role) === true &&
    !row.grants &&
    row.standing === other.standing &&
    row.needs?.join() === other.needs?.join() &&
    !lastsLonger(row.expires, other.expires) &&
    row.flags.every((flag) => other.flags.includes(flag))
  )
}

/** A row counts under its kind unless it has no effect, and under `flagged` if it has a flag. */
export type RoleCounts = Record<ReviewRow['standing'] | 'flagged', number>

/** `roles` are listed even if they have no row. */
export async function listRoles(
  rows: ReviewRows,
  roles: readonly string[],
  query: ListQuery,
): Promise<Slice<[string, RoleCounts]>> {
  const none = (): RoleCounts => ({ holds: 0, conditional: 0, break_glass: 0, open_rule: 0, flagged: 0 })
  const countsByRole = new Map(roles.map((role) => [role, none()]))
  await forEachInTurns(rows, ({ role, standing, flags }) => {
    const counts = countsByRole.get(role) ?? none()
    countsByRole.set(role, counts)
    if (flags.length > 0) counts.flagged++
    if (!flags.includes('no_effect')) {
      counts[flags.includes('break_glass_active') ? 'break_glass' : standing]++
    }
  })
  const matches = [...countsByRole].filter(([role]) => hasEveryWord(query.words, role))
  return toSlice(
    matches.sort(([a], [b]) => (a < b ? -1 : 1)),
    query,
  )
}
