// Selects the events of grants: those about a grant or its access request, and those of actions that relied
// on it. No index covers a grant's id, so each condition first narrows the events by actor or target and by
// the grant's lifetime.
import { and, desc, eq, gte, inArray, lte, or, sql, type SQL } from 'drizzle-orm'
import type { Db } from '../db/driver'
import { sanitizeKey } from '../db/sanitize'
import { actorNames, auditEvents, grants, IS_BREAK_GLASS, requests } from '../db/schema'
import { BUILT_IN_ACTIONS } from '../model/audit-event'
import { resolvePrincipal } from '../people/people'

export interface TimeRange {
  from?: Date
  to?: Date
}

const { at, actor, action, target, detail, grantIds } = auditEvents
/**
 * Widens time ranges to allow for clock differences between instances, and for the time between a role check
 * and the end of its HTTP request.
 */
const TIME_MARGIN_MS = 3_600_000
const TIME_MARGIN = sql.raw(`interval '${TIME_MARGIN_MS} milliseconds'`)
const MATCH_NOTHING = sql`false`
const grantEnd = sql`coalesce(${grants.revokedAt}, ${grants.expiresAt})`

/** Reads an id from built-in events only, as the company's events may use the key for other data. */
export function builtInDetailId(key: 'grantId' | 'requestId'): SQL {
  const actions = BUILT_IN_ACTIONS.filter((name) => /^(grant|request)\./.test(name))
  return sql`case when ${inArray(action, actions)} then (${detail} ->> ${key}::text)::uuid end`
}

export async function buildGrantCondition(db: Db, grantCondition: SQL): Promise<SQL | undefined> {
  const [grant] = await db.select().from(grants).where(grantCondition)
  if (!grant) return MATCH_NOTHING
  const { id, email, subject, holderName, createdAt } = grant
  const { subjects, emailPeriods } =
    subject === null ? { subjects: [], emailPeriods: [] } : await resolvePrincipal(db, subject)
  const actors = [...(email ? [email] : []), ...subjects, ...emailPeriods.map((period) => period.email)]
  const end = grant.revokedAt ?? grant.expiresAt
  const isInLifetime = and(
    gte(at, new Date(+createdAt - TIME_MARGIN_MS)),
    end ? lte(at, new Date(+end + TIME_MARGIN_MS)) : undefined,
  )
  return or(
    and(inArray(actor, actors), isInLifetime, sql`${id}::uuid = any(${grantIds})`),
    and(
      eq(target, sanitizeKey(holderName ?? email ?? subject ?? '')),
      isInLifetime,
      eq(builtInDetailId('grantId'), id),
    ),
  )
}

export async function buildRequestCondition(db: Db, id: string): Promise<SQL | undefined> {
  const [request] = await db.select().from(requests).where(eq(requests.id, id))
  if (!request) return MATCH_NOTHING
  return or(
    and(
      eq(target, request.requestedBy),
      gte(at, new Date(+request.createdAt - TIME_MARGIN_MS)),
      eq(builtInDetailId('requestId'), id),
    ),
    await buildGrantCondition(db, eq(grants.requestId, id)),
  )
}

/**
 * Selects the events that `buildRequestCondition` selects for any break-glass request in the time range. It
 * makes two index lookups for each such request, and reads no other part of the audit trail.
 */
export function buildBreakGlassCondition(range: TimeRange): SQL {
  const isInLifetime = sql`${at} between ${grants.createdAt} - ${TIME_MARGIN} and ${grantEnd} + ${TIME_MARGIN}`
  const holderNames = sql`array(select ${actorNames.name} from ${actorNames}
    where ${actorNames.subject} = ${grants.subject})`
  return sql`${auditEvents.id} = any(array(
    select event.id from ${grants}, lateral (
      select ${auditEvents.id} from ${auditEvents}
      where ${actor} = any(${holderNames} || ${grants.holderName}) and ${isInLifetime}
        and ${grants.id} = any(${grantIds})
      union
      select ${auditEvents.id} from ${auditEvents}
      where ${target} = ${grants.holderName} and ${isInLifetime}
        and (${builtInDetailId('grantId')} = ${grants.id} or ${builtInDetailId('requestId')} = ${grants.requestId})
    ) event where ${isBreakGlassIn(range)}))`
}

/** Returns the start of the nth latest break-glass grant in the time range, or null if there are fewer. */
export async function findNthLatestBreakGlass(db: Db, range: TimeRange, n: number): Promise<Date | null> {
  const [grant] = await db
    .select({ createdAt: grants.createdAt })
    .from(grants)
    .where(isBreakGlassIn(range))
    .orderBy(desc(grants.createdAt))
    .offset(n - 1)
    .limit(1)
  return grant?.createdAt ?? null
}

/** Matches the break-glass grants that can have events in the time range. */
function isBreakGlassIn({ from, to }: TimeRange): SQL | undefined {
  return and(
    IS_BREAK_GLASS,
    from && gte(sql`${grantEnd} + ${TIME_MARGIN}`, from.toISOString()),
    to && lte(sql`${grants.createdAt} - ${TIME_MARGIN}`, to.toISOString()),
  )
}
