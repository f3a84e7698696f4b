// The grant change feed lets each instance keep its grant cache current without reading every grant again.
// Triggers append one numbered row for each changed grant and each offboarded account, whoever made the change.
// A reader remembers the last row that it read, and asks for the rows after it.
//
// Invariant: writers hold one lock until they commit, so rows become visible in the order of their numbers,
// and no row can appear behind a reader's position. A restore can reuse numbers, so each row also has a
// random stamp. A reader that does not find its own row and stamp again must reload all grants.
import { and, asc, desc, eq, gt, gte } from 'drizzle-orm'
import type { Db } from '../db/driver'
import { grantChanges, grants } from '../db/schema'
import type { Grant } from '../model/grant'
import { GRANT_FIELDS, isActiveAt, type StoredGrant } from './grant-queries'

const MAX_CHANGES = 2000
const PAGE_SIZE = 5000

/** The last feed row that a reader has read. Null if the feed was empty. */
export type FeedPosition = { id: number; stamp: string } | null

const GRANT_COLUMNS = {
  id: grants.id,
  email: grants.email,
  subject: grants.subject,
  role: grants.role,
  grantedBy: grants.grantedBy,
  createdAt: grants.createdAt,
  expiresAt: grants.expiresAt,
  isBorrowed: GRANT_FIELDS.isBorrowed,
  isRequested: GRANT_FIELDS.isRequested,
  isBreakGlass: GRANT_FIELDS.isBreakGlass,
}

/** What a role check needs of a grant. */
export type CachedGrant = Pick<Grant, keyof typeof GRANT_COLUMNS>
type GrantRow = Pick<StoredGrant, keyof CachedGrant>

function toCachedGrant(row: GrantRow): CachedGrant {
  return { ...row, createdAt: row.createdAt.toISOString(), expiresAt: row.expiresAt?.toISOString() ?? null }
}

export interface GrantChanges {
  position: FeedPosition
  /** The current state of each changed grant. `row` is null if the grant is no longer active. */
  changed: { id: string; row: CachedGrant | null }[]
  offboardedSubjects: string[]
}

/**
 * Returns the changes after a position. Returns null if the caller must reload all grants: the position is no
 * longer in the feed, there are too many changes, or a row says that any grant may have changed.
 */
export async function readGrantChanges(db: Db, since: FeedPosition, now: Date): Promise<GrantChanges | null> {
  const rows = await db
    .select({
      id: grantChanges.id,
      stamp: grantChanges.stamp,
      grantId: grantChanges.grantId,
      offboardedSubject: grantChanges.offboardedSubject,
      row: GRANT_COLUMNS,
    })
    .from(grantChanges)
    .leftJoin(grants, and(eq(grants.id, grantChanges.grantId), isActiveAt(now)))
    .where(gte(grantChanges.id, since?.id ?? 0))
    .orderBy(asc(grantChanges.id))
    .limit(MAX_CHANGES)
  const [rowAtPosition, ...newRows] = rows
  if (rowAtPosition?.stamp !== since?.stamp || rows.length === MAX_CHANGES) return null
  const changed = newRows.flatMap(({ grantId, row }) =>
    grantId === null ? [] : { id: grantId, row: row?.id ? toCachedGrant(row) : null },
  )
  const hasRowWithoutGrantId = changed.length < newRows.length
  if (hasRowWithoutGrantId) return null
  const last = newRows.at(-1)
  return {
    position: last ? { id: last.id, stamp: last.stamp } : since,
    changed,
    offboardedSubjects: newRows.flatMap(({ offboardedSubject }) => offboardedSubject ?? []),
  }
}

export async function readFeedPosition(db: Db): Promise<FeedPosition> {
  const { id, stamp } = grantChanges
  return (await db.select({ id, stamp }).from(grantChanges).orderBy(desc(id)).limit(1))[0] ?? null
}

/** Reads one page of the active grants, in order of id. `lastId` is null on the last page. */
export async function readActiveGrants(
  db: Db,
  afterId: string | null,
  now: Date,
): Promise<{ rows: CachedGrant[]; lastId: string | null }> {
  const rows = await db
    .select(GRANT_COLUMNS)
    .from(grants)
    .where(and(isActiveAt(now), afterId === null ? undefined : gt(grants.id, afterId)))
    .orderBy(asc(grants.id))
    .limit(PAGE_SIZE)
  return { rows: rows.map(toCachedGrant), lastId: rows[PAGE_SIZE - 1]?.id ?? null }
}
