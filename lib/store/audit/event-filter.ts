// Turns a filter for the audit trail into SQL. The filters by person, grant, request and break-glass first
// narrow the events by actor or target, so that the four indexes of audit_events serve every filter.
import { and, eq, gte, inArray, lt, lte, notInArray, or, sql, type Column, type SQL } from 'drizzle-orm'
import { decodeIfValid } from '../../util/route-pattern'
import type { Db } from '../db/driver'
import { sanitizeKey } from '../db/sanitize'
import { auditEvents, grants, targetSpellings } from '../db/schema'
import { resolvePrincipal } from '../people/people'
import {
  buildBreakGlassCondition,
  buildGrantCondition,
  buildRequestCondition,
  builtInDetailId,
  type TimeRange,
} from './grant-events'

export interface EventFilter extends TimeRange {
  /**
   * A subject selects that person's events under every email that they have had. An email selects all events
   * under that email, and its current holder's events under their other names.
   */
  person?: string
  /** Selects the events of this action, or of any of these. */
  action?: string | readonly string[]
  /** Leaves out the events of these actions, even if `action` names them. */
  exclude?: readonly string[]
  target?: string
  /** Makes `target` match in any case, and a path also in its percent-encoded form. */
  anySpelling?: boolean
  /** A grant's id. Selects the events about the grant, and those of actions that relied on it. */
  grant?: string
  /** An access request's id. Selects the events about the request, and those that its grant selects. */
  request?: string
  /** Selects the events of every break-glass request, as `request` does for one. */
  breakGlass?: boolean
  /** The zone by whose days the events are counted. The default is UTC. It selects nothing. */
  timeZone?: string
}

const { at, actor, action, target, detail } = auditEvents
const actorSubject = sql`left(${detail} ->> 'actorSubject', 600)`

export async function buildEventCondition(db: Db, filter: EventFilter): Promise<SQL | undefined> {
  const person = filter.person ? await findPersonMatch(db, filter.person) : undefined
  return and(
    person && and(or(inArray(actor, person.names), inArray(target, person.names)), person.isTheirs),
    filter.grant ? await buildGrantCondition(db, eq(grants.id, filter.grant)) : undefined,
    filter.request ? await buildRequestCondition(db, filter.request) : undefined,
    filter.breakGlass ? buildBreakGlassCondition(filter) : undefined,
    buildActionCondition(action, filter),
    filter.target ? inArray(target, await listSpellings(db, sanitizeKey(filter.target), filter)) : undefined,
    filter.from && gte(at, filter.from),
    filter.to && lte(at, filter.to),
  )
}

/** Applies `action` and `exclude` to a column that holds the name of an action. */
export function buildActionCondition(column: Column | SQL, filter: EventFilter): SQL | undefined {
  return and(
    filter.action ? inArray(sql`${column}`, [filter.action].flat()) : undefined,
    filter.exclude ? notInArray(sql`${column}`, [...filter.exclude]) : undefined,
  )
}

/** Returns true if the filter selects by nothing except action and time. */
export function isByActionAndTime({ person, target, grant, request, breakGlass }: EventFilter): boolean {
  return ![person, target, grant, request, breakGlass].some(Boolean)
}

/**
 * Returns the targets that count as `text`. They are read first, and those without an event are left out, so
 * that PostgreSQL can plan the main query for their numbers of events.
 */
async function listSpellings(db: Db, text: string, { anySpelling }: EventFilter): Promise<string[]> {
  if (!anySpelling) return [text]
  const encoded = text.startsWith('/')
    ? text.replace(/[^/]+/g, (segment) => encodeURIComponent(decodeIfValid(segment)))
    : text
  const lowerCaseForms = sql`array[lower(${text}), lower(${encoded})]`
  const candidates = sql`select unnest(${lowerCaseForms} || ${text}::text)
    union select target from ${targetSpellings} where lower(target) = any(${lowerCaseForms})`
  const rows = await db
    .select({ spelling: sql<string>`spelling` })
    .from(sql`(${candidates}) candidates (spelling)`)
    // With `exists`, PostgreSQL could choose to scan the table instead of the index on targets.
    .where(sql`(select min(${target}) from ${auditEvents} where ${target} >= spelling) = spelling`)
  return rows.map(({ spelling }) => spelling)
}

/** A person's events have one of `names` as their actor or target, and meet `isTheirs`. */
export async function findPersonMatch(db: Db, name: string): Promise<{ names: string[]; isTheirs?: SQL }> {
  const { subjects, emailPeriods, email } = await resolvePrincipal(db, name)
  // These names match at any time. The person's other emails match only the events that were theirs.
  const directNames = [...subjects, ...(email ? [email, sanitizeKey(name)] : [])]
  const otherEmailPeriods = emailPeriods.filter((period) => period.email !== email)
  const names = [...new Set([...directNames, ...otherEmailPeriods.map((period) => period.email)])]

  // An event belongs to the subject that it names, or else to whoever had the email at that time.
  const matchesOtherEmail = (column: typeof actor | typeof target, subject: SQL): SQL | undefined =>
    or(
      ...otherEmailPeriods.map(({ email: otherEmail, from, to }) => {
        const isInPeriod = and(
          Number.isFinite(from) ? gte(at, new Date(from)) : sql`true`,
          Number.isFinite(to) ? lt(at, new Date(to)) : undefined,
        )
        return and(eq(column, otherEmail), sql`coalesce(${inArray(subject, subjects)}, ${isInPeriod})`)
      }),
    )
  const targetSubject = sql`coalesce(
    (select r.subject from iap_admin_requests r where r.id = ${builtInDetailId('requestId')}),
    (select g.subject from grants g where g.id = ${builtInDetailId('grantId')}),
    case when ${actor} = ${target} then ${actorSubject} end)`
  const isTheirs = or(
    inArray(actor, directNames),
    inArray(target, directNames),
    matchesOtherEmail(actor, actorSubject),
    matchesOtherEmail(target, targetSubject),
  )
  return otherEmailPeriods.length > 0 ? { names, isTheirs } : { names }
}
