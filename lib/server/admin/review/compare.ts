import { diffReviews, type ReviewChanges } from '../../../policy/analysis/review-changes'
import type { ReviewRows } from '../../../policy/analysis/review-copy'
import type { ReviewRow } from '../../../policy/analysis/review-rows'
import type { GrantEnding } from '../../../store/grants/grant-queries'
import { getStore } from '../../runtime/runtime'

/** `cause` is null if no grant gave the role, so that a rule has changed or no longer matches. */
export type RemovedRow = ReviewRow & { cause: GrantEnding | null }

export interface Comparison extends ReviewChanges {
  removed: RemovedRow[]
}

export const NO_CHANGES: Comparison = { added: [], removed: [], changed: [] }

/** `afterTime` is when the later rows were copied. The default is now. */
export async function compareRows(
  before: ReviewRows,
  after: ReviewRows,
  afterTime?: string,
): Promise<Comparison> {
  const changes = await diffReviews(before, after)
  const findEnding = await readEndings(changes.removed, afterTime)
  return { ...changes, removed: changes.removed.map((row) => ({ ...row, cause: findEnding(row) })) }
}

/** Returns a function that says how the grants behind one of these rows have ended, if they all have. */
export async function readEndings(
  rows: readonly ReviewRow[],
  time?: string,
): Promise<(row: ReviewRow) => GrantEnding | null> {
  const grantIdsOf = ({ ways, grant }: ReviewRow): string[] =>
    (ways?.length ? ways : [{ grant }]).flatMap((way) => way.grant?.id ?? [])
  const ids = [...new Set(rows.flatMap(grantIdsOf))]
  const endings =
    ids.length > 0 ? await getStore().findGrantEndings(ids, time ? new Date(time) : undefined) : null
  return (row) => {
    const found = grantIdsOf(row).map((id) => endings?.get(id))
    if (found.includes(undefined)) return null
    return (['offboarded', 'revoked', 'expired'] as const).find((ending) => found.includes(ending)) ?? null
  }
}
