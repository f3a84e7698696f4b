// Gathers what happened to one grant or access request, from its stored rows and from the audit trail.
import { and, eq, inArray, min } from 'drizzle-orm'
import { Refusal } from '../refusal'
import { buildEventCondition, type EventFilter } from './audit/event-filter'
import { listEvents, type StoredEvent } from './audit/event-queries'
import type { Db } from './db/driver'
import { auditEvents, grants, requests } from './db/schema'
import { GRANT_FIELDS, toGrant } from './grants/grant-queries'
import type { AccessRequest } from './model/access-request'
import type { Grant } from './model/grant'
import { toRequest } from './requests/request-queries'

const MAX_PATHS = 100
const MAX_EVENTS = 20
const REFUSALS = ['access.denied', 'iap:change.refused']
/** Exports are left in, because an auditor asks what was taken away as well as what was changed. */
const NOT_CHANGES = ['iap:role.used', 'iap:export.finished', ...REFUSALS]

export type StoryKey = { grant: string } | { request: string }

export interface GrantStory {
  /** Null if an admin made the grant directly. */
  request: AccessRequest | null
  /** Null if the request has not been approved. */
  grant: Grant | null
  /** The pages and API paths for which the grant was needed, in the order of their first use. */
  paths: string[]
  hasMorePaths: boolean
  /** The latest changes and exports that relied on the grant, oldest first. */
  changes: StoredEvent[]
  hasMoreChanges: boolean
  /** The latest attempts that relied on the grant and were refused, oldest first. */
  refusals: StoredEvent[]
  hasMoreRefusals: boolean
  /** The event that says who revoked the grant, and why. An expiry has no event. */
  revocation: StoredEvent | null
  /** The grants that were made with this one, or with one of those, and that its revocation ended. */
  revokedWithIt: Grant[]
}

export async function readGrantStory(db: Db, key: StoryKey, now: Date): Promise<GrantStory> {
  const [grantRow] = await db
    .select(GRANT_FIELDS)
    .from(grants)
    .where('grant' in key ? eq(grants.id, key.grant) : eq(grants.requestId, key.request))
  const requestId = 'request' in key ? key.request : grantRow?.requestId
  const [requestRow] = requestId ? await db.select().from(requests).where(eq(requests.id, requestId)) : []
  if (!grantRow && !requestRow) {
    throw new Refusal('not_found', {
      detail: 'There is no such grant or request.',
      nextStep: 'Check the ID.',
    })
  }

  const request = requestRow ? toRequest(requestRow, now, grantRow && toGrant(grantRow)) : null
  if (!grantRow) {
    return {
      request,
      grant: null,
      paths: [],
      hasMorePaths: false,
      changes: [],
      hasMoreChanges: false,
      refusals: [],
      hasMoreRefusals: false,
      revocation: null,
      revokedWithIt: [],
    }
  }
  const grant = toGrant(grantRow)
  const [changes, hasMoreChanges] = await listReliantEvents(db, grant.id, { exclude: NOT_CHANGES })
  const [refusals, hasMoreRefusals] = await listReliantEvents(db, grant.id, { action: REFUSALS })
  return {
    request,
    grant,
    ...(await listPaths(db, grant.id)),
    changes,
    hasMoreChanges,
    refusals,
    hasMoreRefusals,
    revocation: await findRevocation(db, grant),
    revokedWithIt: grantRow.revokedAt ? await listRevokedWith(db, [grant.id], grantRow.revokedAt) : [],
  }
}

async function listPaths(db: Db, grantId: string): Promise<Pick<GrantStory, 'paths' | 'hasMorePaths'>> {
  const rows = await db
    .select({ path: auditEvents.target })
    .from(auditEvents)
    .where(await buildEventCondition(db, { grant: grantId, action: 'iap:role.used' }))
    .groupBy(auditEvents.target)
    .orderBy(min(auditEvents.at))
    .limit(MAX_PATHS + 1)
  return { paths: rows.slice(0, MAX_PATHS).map(({ path }) => path), hasMorePaths: rows.length > MAX_PATHS }
}

/** Returns the latest matching events that relied on the grant, and whether there are more. */
async function listReliantEvents(
  db: Db,
  grant: string,
  filter: EventFilter,
): Promise<[StoredEvent[], boolean]> {
  // The filter also selects the grant's own creation and revocation, so three more events are read.
  const { items } = await listEvents(db, { ...filter, grant }, { limit: MAX_EVENTS + 3 })
  const events = items.filter(({ grantIds }) => grantIds.includes(grant))
  return [events.slice(0, MAX_EVENTS).reverse(), events.length > MAX_EVENTS]
}

async function listRevokedWith(db: Db, parentIds: string[], revokedAt: Date): Promise<Grant[]> {
  const rows = await db
    .select(GRANT_FIELDS)
    .from(grants)
    .where(and(inArray(grants.borrowedFrom, parentIds), eq(grants.revokedAt, revokedAt)))
    .orderBy(grants.createdAt)
  const ids = rows.map(({ id }) => id)
  return rows.map(toGrant).concat(ids.length > 0 ? await listRevokedWith(db, ids, revokedAt) : [])
}

async function findRevocation(db: Db, { id, holder, revokedAt }: Grant): Promise<StoredEvent | null> {
  if (revokedAt === null) return null
  const filter = { grant: id, action: 'grant.revoked', target: holder }
  const { items } = await listEvents(db, filter, { limit: MAX_EVENTS })
  return items.find(({ detail }) => detail.grantId === id) ?? null
}
