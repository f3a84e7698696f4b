import { and, asc, desc, eq, getTableColumns, gt, isNull, or, sql, type SQL } from 'drizzle-orm'
import { Refusal } from '../../refusal'
import type { Db } from '../db/driver'
import { afterCursor, toResultPage, UUID, type ResultPage, type Paging } from '../db/paging'
import { grants, IS_BREAK_GLASS } from '../db/schema'
import type { Grant } from '../model/grant'
import type { ResolvedPrincipal } from '../people/people'
import { toGrantCondition, type GrantFilter } from './grant-filter'

const PAGE_SIZE = 5000
const MAX_ENDED_GRANTS = 100

/** The columns of a grant, and what follows from them. */
export const GRANT_FIELDS = {
  ...getTableColumns(grants),
  isBorrowed: sql<boolean>`coalesce(${grants.requestId}, ${grants.borrowedFrom}) is not null`,
  isRequested: sql<boolean>`${grants.requestId} is not null`,
  isBreakGlass: sql<boolean>`coalesce(${IS_BREAK_GLASS}, false)`,
}
export type StoredGrant = typeof grants.$inferSelect &
  Pick<Grant, 'isBorrowed' | 'isRequested' | 'isBreakGlass'>

/** Throws if there is no such grant. */
export async function findActiveGrant(db: Db, id: string, now: Date): Promise<Grant> {
  const hasId = UUID.test(id) ? eq(grants.id, id) : sql`false`
  const [row] = await db
    .select(GRANT_FIELDS)
    .from(grants)
    .where(and(hasId, isActiveAt(now)))
  if (row) return toGrant(row)
  throw new Refusal('not_found', { detail: 'There is no such active grant.', nextStep: 'Reload the list.' })
}

/** Returns up to `limit` latest grants for each email or subject, active or not, newest first. */
export async function listGrantsByHolders(
  db: Db,
  principals: readonly string[],
  limit: number,
): Promise<Grant[]> {
  if (principals.length === 0) return []
  const latest = sql`(select latest.id from unnest(${sql.param(principals)}::text[]) name, lateral (
    select id from grants where coalesce(email, subject) = name order by created_at desc limit ${limit}) latest)`
  const rows = await db
    .select(GRANT_FIELDS)
    .from(grants)
    .where(sql`${grants.id} = any(array${latest})`)
    .orderBy(desc(grants.createdAt))
  return rows.map(toGrant)
}

/** Returns the active grants to any of these emails and subjects, or to anybody if `principals` is null. */
export async function listActiveGrants(
  db: Db,
  principals: readonly string[] | null,
  now: Date,
): Promise<Grant[]> {
  const names = sql`any(${sql.param(principals)}::text[])`
  const isTheirs = principals ? sql`(${grants.email} = ${names} or ${grants.subject} = ${names})` : undefined
  const found: Grant[] = []
  // Reading in pages lets other requests run in between.
  for (;;) {
    const last = found.at(-1)
    const rows = await db
      .select(GRANT_FIELDS)
      .from(grants)
      .where(and(isActiveAt(now), isTheirs, last && gt(grants.id, last.id)))
      .orderBy(asc(grants.id))
      .limit(PAGE_SIZE)
    found.push(...rows.map(toGrant))
    if (rows.length < PAGE_SIZE) return found
  }
}

/**
 * Returns all of a person's active grants and their latest others, newest first. A grant to an email is theirs
 * if it was made while they had that email. If they still have the email, so is a grant that was made earlier
 * and was still active when their email period began.
 */
export async function listGrantsOfPrincipal(
  db: Db,
  { names, emailPeriods }: ResolvedPrincipal,
  now: Date,
): Promise<Grant[]> {
  const found = [
    ...(await listActiveGrants(db, names, now)),
    ...(await listGrantsByHolders(db, names, MAX_ENDED_GRANTS)),
  ]
  return [...new Map(found.map((grant) => [grant.id, grant])).values()]
    .sort((a, b) => b.createdAt.localeCompare(a.createdAt))
    .filter(({ email, createdAt, revokedAt, expiresAt }) => {
      const start = Date.parse(createdAt)
      const end = Date.parse(revokedAt ?? expiresAt ?? '') || Infinity
      const periods = emailPeriods.filter((period) => period.email === email)
      return (
        periods.length === 0 ||
        periods.some(({ from, to }) => start < to && (to === Infinity ? end : start) >= from)
      )
    })
}

export async function listGrants(
  db: Db,
  { cursor, limit, ...filter }: Paging & GrantFilter,
  now: Date,
): Promise<ResultPage<Grant>> {
  const scope = and(isActiveAt(now), afterCursor(cursor, grants.createdAt, grants.id, UUID))
  const rows = await db
    .select(GRANT_FIELDS)
    .from(grants)
    .where(await toGrantCondition(db, scope, filter))
    .orderBy(desc(grants.createdAt), desc(grants.id))
    .limit(limit + 1)
  const { items, next } = toResultPage(rows, limit, (row) => [row.createdAt, row.id])
  return { items: items.map(toGrant), next }
}

export type GrantEnding = 'revoked' | 'expired' | 'offboarded'

/** Returns how each of these grants has ended, if it had by the given time. */
export async function findGrantEndings(
  db: Db,
  ids: readonly string[],
  at: Date,
): Promise<Map<string, GrantEnding>> {
  const ending = sql<GrantEnding | null>`case
    when ${grants.revokedAt} <= ${at.toISOString()} then case
      when exists (select from audit_events where action = 'iap:person.offboarded' and audit_events.at = revoked_at)
      then 'offboarded' else 'revoked' end
    when ${grants.expiresAt} <= ${at.toISOString()} then 'expired' end`
  const rows = await db
    .select({ id: grants.id, ending })
    .from(grants)
    .where(sql`${grants.id} = any(${sql.param(ids)}::uuid[])`)
  return new Map(rows.flatMap((row) => (row.ending ? [[row.id, row.ending]] : [])))
}

export function isActiveAt(now: Date): SQL | undefined {
  return and(isNull(grants.revokedAt), or(isNull(grants.expiresAt), gt(grants.expiresAt, now)))
}

export function toGrant(row: StoredGrant): Grant {
  const { id, email, subject, role, reason, grantedBy, isBorrowed, isRequested, isBreakGlass } = row
  return {
    ...{ id, email, subject, role, reason, grantedBy, isBorrowed, isRequested, isBreakGlass },
    createdAt: row.createdAt.toISOString(),
    expiresAt: row.expiresAt?.toISOString() ?? null,
    holder: row.holderName ?? email ?? subject ?? '',
    revokedAt: row.revokedAt?.toISOString() ?? null,
  }
}
