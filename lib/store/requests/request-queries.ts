import { and, arrayOverlaps, desc, eq, gt, inArray, not, notInArray, sql, type SQL } from 'drizzle-orm'
import type { Identity } from '../../iap/identity'
import { Refusal } from '../../refusal'
import type { Db } from '../db/driver'
import { afterCursor, toResultPage, UUID, type ResultPage, type Paging } from '../db/paging'
import { sanitizeKey } from '../db/sanitize'
import { grants, requests } from '../db/schema'
import { GRANT_FIELDS, toGrant } from '../grants/grant-queries'
import type { AccessRequest, RequestDecision } from '../model/access-request'
import type { Grant } from '../model/grant'
import { aliasesOf } from '../people/people'

export const DAY_MS = 24 * 60 * 60 * 1000
const MAX_COUNTED = 100

export type RequestRow = typeof requests.$inferSelect

/** Matches requests that await a decision. A request expires by its age alone, so no timer has to run. */
export function isPending(now: Date): SQL | undefined {
  // The status is a literal and not a parameter, so that the planner can use the partial index.
  return and(sql`${requests.status} = 'pending'`, gt(requests.createdAt, new Date(+now - DAY_MS)))
}

/** `grant` is the grant that the request has led to, if any. */
export function toRequest(row: RequestRow, now: Date, grant?: Grant | null): AccessRequest {
  const { id, role, reason, requestedBy, subject, createdAt, decisions, status } = row
  return {
    ...{ id, role, reason, requestedBy, subject, decisions },
    minutes: row.requestedMinutes ?? row.minutes,
    approvedMinutes: decisions.some(({ decision }) => decision === 'approved') ? row.minutes : null,
    createdAt: createdAt.toISOString(),
    expiresAt: grant?.revokedAt ?? grant?.expiresAt ?? null,
    status: status === 'pending' && +createdAt <= +now - DAY_MS ? 'lapsed' : status,
    isBreakGlass: grant?.isBreakGlass ?? false,
  }
}

/** Returns the columns that follow from a request's decisions. The shortest of the approvals counts. */
export function withDecisions(
  row: Pick<RequestRow, 'minutes' | 'requestedMinutes'>,
  decisions: RequestDecision[],
): Pick<RequestRow, 'decisions' | 'minutes' | 'requestedMinutes'> {
  const requestedMinutes = row.requestedMinutes ?? row.minutes
  const minutes = Math.min(requestedMinutes, ...decisions.flatMap((decision) => decision.minutes ?? []))
  return { decisions, minutes, requestedMinutes }
}

/**
 * Throws if there is no such request. A caller that changes the request must lock it here, because an earlier
 * release orders its changes to a request by that lock alone.
 */
export async function findRequest(db: Db, id: string, shouldLock = false): Promise<RequestRow> {
  const query = db.select().from(requests).where(hasId(id))
  const [row] = await (shouldLock ? query.for('update') : query)
  if (row) return row
  throw new Refusal('not_found', { detail: 'There is no such request.', nextStep: 'Reload the list.' })
}

export function hasId(id: string): SQL {
  return UUID.test(id) ? eq(requests.id, id) : sql`false`
}

export function isRequestedBy(subjects: readonly string[]): SQL {
  return inArray(requests.subject, subjects.map(sanitizeKey))
}

/** Either the listed roles, or all roles except the listed ones. */
export type RoleSelection = readonly string[] | { except: readonly string[] }

export function isAwaitingApprover(approver: Identity, roles: RoleSelection, now: Date): SQL | undefined {
  return and(
    isPending(now),
    'except' in roles ? notInArray(requests.role, [...roles.except]) : inArray(requests.role, [...roles]),
    not(arrayOverlaps(requests.involved, aliasesOf(approver))),
  )
}

export async function listRequests(
  db: Db,
  condition: SQL | undefined,
  { cursor, limit }: Paging,
  now: Date,
): Promise<ResultPage<{ request: AccessRequest; identity: Identity }>> {
  const rows = await db
    .select({ row: requests, grant: GRANT_FIELDS })
    .from(requests)
    .leftJoin(grants, eq(grants.requestId, requests.id))
    .where(and(condition, afterCursor(cursor, requests.createdAt, requests.id, UUID)))
    .orderBy(desc(requests.createdAt), desc(requests.id))
    .limit(limit + 1)
  const { items, next } = toResultPage(rows, limit, ({ row }) => [row.createdAt, row.id])
  return {
    items: items.map(({ row, grant }) => ({
      request: toRequest(row, now, grant?.id ? toGrant(grant) : null),
      identity: row.identity,
    })),
    next,
  }
}

/** Counts the matching requests, and stops at `MAX_COUNTED`. */
export async function countRequests(db: Db, condition: SQL | undefined): Promise<number> {
  return (await db.select({ id: requests.id }).from(requests).where(condition).limit(MAX_COUNTED)).length
}
