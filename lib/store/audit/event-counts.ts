import { and, eq, gte, inArray, lte, notInArray, sql, sum, type SQL } from 'drizzle-orm'
import type { Db } from '../db/driver'
import { auditDays, auditEvents } from '../db/schema'
import {
  buildActionCondition,
  buildEventCondition,
  findPersonMatch,
  isByActionAndTime,
  type EventFilter,
} from './event-filter'

const DAY_MS = 24 * 60 * 60 * 1000
const CHART_DAYS = 30
const { at, actor, action, target } = auditEvents

export interface DayCount {
  day: string
  count: number
}

export interface EventCounts {
  /** The matching events on each of the 30 UTC days that end today, or with the filter's `to` if that is earlier. */
  days: DayCount[]
  /** All matching events, including those before the 30 days. An export has this many rows. */
  total: number
}

const toUtcDay = (ms: number): string => new Date(ms).toISOString().slice(0, 10)

export async function countEvents(db: Db, filter: EventFilter, now: Date): Promise<EventCounts> {
  const counts = await (isByActionAndTime(filter) ? countFromDailyTotals : countFromEvents)(db, filter)
  const countsByDay = new Map(counts.map((row) => [row.day, row.count]))
  const end = Math.min(+(filter.to ?? now), +now)
  const days = Array.from({ length: CHART_DAYS }, (_, index) =>
    toUtcDay(end - (CHART_DAYS - 1 - index) * DAY_MS),
  )
  return {
    days: days.map((day) => ({ day, count: countsByDay.get(day) ?? 0 })),
    total: counts.reduce((total, row) => total + row.count, 0),
  }
}

async function countFromEvents(db: Db, filter: EventFilter): Promise<DayCount[]> {
  const { person, exclude = [], ...others } = filter
  const excludesOnlyVisits = exclude.every((name) => name === 'person.seen')
  if (person && excludesOnlyVisits && !others.action && isByActionAndTime(others)) {
    return countForPerson(db, person, others, exclude.length > 0)
  }
  const condition = (await buildEventCondition(db, filter)) ?? sql`true`
  return sumByDay(db, sql`select ${at}, 1 from ${auditEvents} where ${condition}`)
}

/**
 * Counts what a person did from the index on actors alone, which does not say what is a visit. The events that
 * have the person as their target then correct the count: those by somebody else are added, and hidden visits,
 * whose target is their actor, are subtracted.
 */
async function countForPerson(
  db: Db,
  person: string,
  { from, to }: EventFilter,
  hidesVisits: boolean,
): Promise<DayCount[]> {
  const { names, isTheirs } = await findPersonMatch(db, person)
  const conditions = and(isTheirs, await buildEventCondition(db, { from, to }))
  const isHidden = hidesVisits ? eq(action, 'person.seen') : sql`false`
  return sumByDay(
    db,
    sql`select ${at}, 1 from ${auditEvents} where ${and(inArray(actor, names), conditions)}
    union all
    select ${at}, (${notInArray(actor, names)})::int - (${isHidden})::int
    from ${auditEvents} where ${and(inArray(target, names), conditions)}`,
  )
}

/** `rows` selects a time and a number. */
function sumByDay(db: Db, rows: SQL): Promise<DayCount[]> {
  return db
    .select({ day: sql<string>`at::date::text`, count: sql`sum(amount)`.mapWith(Number) })
    .from(sql`(${rows}) counted (at, amount)`)
    .groupBy(sql`at::date`)
}

/** Reads whole days from audit_days, and counts events only on a day that `from` or `to` cuts short. */
async function countFromDailyTotals(db: Db, filter: EventFilter): Promise<DayCount[]> {
  const { from, to } = filter
  const wholeDaysFrom = from ? Math.ceil(+from / DAY_MS) * DAY_MS : -Infinity
  const wholeDaysTo = to ? Math.floor((+to + 1) / DAY_MS) * DAY_MS - 1 : Infinity
  if (wholeDaysFrom > wholeDaysTo) return countFromEvents(db, filter)

  const counts = await db
    .select({ day: auditDays.day, count: sum(auditDays.count).mapWith(Number) })
    .from(auditDays)
    .where(
      and(
        buildActionCondition(auditDays.action, filter),
        from && gte(auditDays.day, toUtcDay(wholeDaysFrom)),
        to && lte(auditDays.day, toUtcDay(wholeDaysTo)),
      ),
    )
    .groupBy(auditDays.day)
  if (from && +from < wholeDaysFrom) {
    counts.push(...(await countFromEvents(db, { ...filter, to: new Date(wholeDaysFrom - 1) })))
  }
  if (to && +to > wholeDaysTo) {
    counts.push(...(await countFromEvents(db, { ...filter, from: new Date(wholeDaysTo + 1) })))
  }
  return counts
}
