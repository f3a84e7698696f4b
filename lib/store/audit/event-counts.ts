import { and, eq, gte, inArray, lte, notInArray, sql, type SQL } from 'drizzle-orm'
import { DAY_MS, fromWallTime, toWallTime } from '../../util/time-zone'
import type { Db } from '../db/driver'
import { auditDays, auditEvents } from '../db/schema'
import {
  buildActionCondition,
  buildEventCondition,
  findPersonMatch,
  isByActionAndTime,
  type EventFilter,
} from './event-filter'
import { listActions } from './event-queries'

const CHART_DAYS = 30
const { at, actor, action, target } = auditEvents

export interface DayCount {
  day: string
  count: number
}

export interface EventCounts {
  /** The matching events on each of the 30 days that end today, or with the filter's `to` if that is earlier. */
  days: DayCount[]
  /** All matching events, including those before the 30 days. An export has this many rows. */
  total: number
}

/** A bar is one of the chart's days, counted from 1. Bar 0 has all earlier events, and bar 31 all later ones. */
interface BarCount {
  bar: number
  count: number
}

const toDate = (ms: number): string => new Date(ms).toISOString().slice(0, 10)

export async function countEvents(db: Db, filter: EventFilter, now: Date): Promise<EventCounts> {
  const { timeZone = 'UTC' } = filter
  const end = toWallTime(Math.min(+(filter.to ?? now), +now), timeZone)
  const firstMidnight = (Math.floor(end / DAY_MS) - CHART_DAYS + 1) * DAY_MS
  const midnights = Array.from({ length: CHART_DAYS + 1 }, (_, index) => firstMidnight + index * DAY_MS)
  // PostgreSQL is given instants, because it may not know the zone, or may have other rules for it.
  const dayStarts = midnights.map((midnight) => fromWallTime(midnight, timeZone))
  const counts = await countBars(db, filter, dayStarts)
  const addUp = (rows: BarCount[]): number => rows.reduce((total, row) => total + row.count, 0)
  return {
    days: midnights.slice(0, -1).map((midnight, index) => ({
      day: toDate(midnight),
      count: addUp(counts.filter(({ bar }) => bar === index + 1)),
    })),
    total: addUp(counts),
  }
}

/**
 * The daily totals are for days in UTC. In any other zone they serve only for the time before the chart, and the
 * events of the chart's own days are counted.
 */
async function countBars(db: Db, filter: EventFilter, dayStarts: number[]): Promise<BarCount[]> {
  if (!isByActionAndTime(filter)) return countFromEvents(db, filter, dayStarts)
  if (dayStarts.every((start) => start % DAY_MS === 0)) return countFromDailyTotals(db, filter, dayStarts)

  const chartStart = Math.min(...dayStarts)
  const from = new Date(Math.max(chartStart, +(filter.from ?? chartStart)))
  // With the actions named, PostgreSQL reads the index on actions, and passes over the excluded visits.
  const action = filter.action ?? (await listActions(db)).filter((name) => !filter.exclude?.includes(name))
  return [
    ...(await countFromDailyTotals(db, { ...filter, to: new Date(chartStart - 1) }, dayStarts)),
    ...(await countFromEvents(db, { ...filter, from, action }, dayStarts)),
  ]
}

async function countFromEvents(db: Db, filter: EventFilter, dayStarts: number[]): Promise<BarCount[]> {
  const { person, exclude = [], ...others } = filter
  const excludesOnlyVisits = exclude.every((name) => name === 'person.seen')
  if (person && excludesOnlyVisits && !others.action && isByActionAndTime(others)) {
    return sumByBar(db, dayStarts, await selectForPerson(db, person, others, exclude.length > 0))
  }
  const condition = (await buildEventCondition(db, filter)) ?? sql`true`
  return sumByBar(db, dayStarts, sql`select ${at}, 1 from ${auditEvents} where ${condition}`)
}

/**
 * Counts what a person did from the index on actors alone, which does not say what is a visit. The events that
 * have the person as their target then correct the count: those by somebody else are added, and hidden visits,
 * whose target is their actor, are subtracted.
 */
async function selectForPerson(
  db: Db,
  person: string,
  { from, to }: EventFilter,
  hidesVisits: boolean,
): Promise<SQL> {
  const { names, isTheirs } = await findPersonMatch(db, person)
  const conditions = and(isTheirs, await buildEventCondition(db, { from, to }))
  const isHidden = hidesVisits ? eq(action, 'person.seen') : sql`false`
  return sql`select ${at}, 1 from ${auditEvents} where ${and(inArray(actor, names), conditions)}
    union all
    select ${at}, (${notInArray(actor, names)})::int - (${isHidden})::int
    from ${auditEvents} where ${and(inArray(target, names), conditions)}`
}

/** `rows` selects a time and a number. */
function sumByBar(db: Db, dayStarts: number[], rows: SQL): Promise<BarCount[]> {
  const thresholds = sql.param(dayStarts.map((start) => new Date(start).toISOString()))
  return db
    .select({
      bar: sql`width_bucket(at, ${thresholds}::timestamptz[])`.mapWith(Number),
      count: sql`sum(amount)`.mapWith(Number),
    })
    .from(sql`(${rows}) counted (at, amount)`)
    .groupBy(sql`1`)
}

/** Reads whole days from audit_days, and counts events only on a day that `from` or `to` cuts short. */
async function countFromDailyTotals(db: Db, filter: EventFilter, dayStarts: number[]): Promise<BarCount[]> {
  const { from, to } = filter
  const wholeDaysFrom = from ? Math.ceil(+from / DAY_MS) * DAY_MS : -Infinity
  const wholeDaysTo = to ? Math.floor((+to + 1) / DAY_MS) * DAY_MS - 1 : Infinity
  if (wholeDaysFrom > wholeDaysTo) return countFromEvents(db, filter, dayStarts)

  const condition = and(
    buildActionCondition(auditDays.action, filter),
    from && gte(auditDays.day, toDate(wholeDaysFrom)),
    to && lte(auditDays.day, toDate(wholeDaysTo)),
  )
  const counts = await sumByBar(
    db,
    dayStarts,
    sql`select ${auditDays.day}::timestamptz, ${auditDays.count} from ${auditDays} where ${condition ?? sql`true`}`,
  )
  if (from && +from < wholeDaysFrom) {
    counts.push(...(await countFromEvents(db, { ...filter, to: new Date(wholeDaysFrom - 1) }, dayStarts)))
  }
  if (to && +to > wholeDaysTo) {
    counts.push(...(await countFromEvents(db, { ...filter, from: new Date(wholeDaysTo + 1) }, dayStarts)))
  }
  return counts
}
