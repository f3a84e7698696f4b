import { createHash } from 'node:crypto'
import { and, desc, gte, sql, type Column, type SQL } from 'drizzle-orm'
import type { Db } from '../db/driver'
import { afterCursor, parseCursor, toResultPage, type ResultPage, type Paging } from '../db/paging'
import { sanitize, sanitizeKey } from '../db/sanitize'
import { auditEvents } from '../db/schema'
import type { AuditEvent } from '../model/audit-event'
import {
  buildActionCondition,
  buildEventCondition,
  findPersonMatch,
  isByActionAndTime,
  type EventFilter,
} from './event-filter'
import { findNthLatestBreakGlass } from './grant-events'

const EVENT_ID = /^\d{1,15}$/
const { id, at, actor, action, target, detail, policy, grantIds } = auditEvents

/**
 * The actions that have events, as a table `actions` with the column `name`. It jumps through the index from
 * each action to the next, whereas `select distinct` would read every event.
 */
const RECORDED_ACTIONS = sql`(
  with recursive names (name) as (
    select min(action) from ${auditEvents}
    union all
    select (select min(action) from ${auditEvents} where action > name) from names where name is not null)
  select name from names where name is not null) actions`

export interface NewEvent {
  event: AuditEvent
  /** Deduplicates events: of all those with the same key, from any instance, only the first is stored. */
  onceKey?: string
}

export interface StoredEvent extends AuditEvent {
  id: string
}

/**
 * Appends events, and returns the ids of those that were no duplicates. This is the app's only write to the
 * audit trail: it never updates or deletes an event.
 */
export async function appendEvents(db: Db, events: readonly NewEvent[]): Promise<string[]> {
  const rows = events.map(({ event, onceKey }) => ({
    at: new Date(event.at),
    actor: sanitizeKey(event.actor),
    action: event.action,
    target: sanitizeKey(event.target),
    detail: sanitize(event.detail),
    policy: event.policy,
    grantIds: event.grantIds.length > 0 ? event.grantIds : null,
    onceKey: onceKey && createHash('sha256').update(onceKey).digest('base64url'),
  }))
  const ids: string[] = []
  // Rows are inserted in batches, because a statement takes at most 65,535 parameters.
  while (rows.length > 0) {
    const batch = rows.splice(0, 2000)
    const inserted = await db.insert(auditEvents).values(batch).onConflictDoNothing().returning({ id })
    ids.push(...inserted.map((row) => String(row.id)))
  }
  return ids
}

/** Returns one page of the matching events, newest first. */
export async function listEvents(
  db: Db,
  filter: EventFilter,
  paging: Paging,
): Promise<ResultPage<StoredEvent>> {
  if (!filter.breakGlass) return readPage(db, filter, paging)

  // The break-glass filter looks up each break-glass grant in its time range. Each has at least two events,
  // so the latest few usually fill a page, and their time range is tried first.
  const [cursorTime] = paging.cursor === undefined ? [] : parseCursor(paging.cursor, EVENT_ID)
  const to = cursorTime && !(filter.to && filter.to < cursorTime) ? cursorTime : filter.to
  const from = await findNthLatestBreakGlass(db, { from: filter.from, to }, Math.floor(paging.limit / 2) + 1)
  if (from && !(filter.from && from < filter.from)) {
    const page = await readPage(db, { ...filter, from, to }, paging)
    if (page.next !== null) return page
  }
  return readPage(db, { ...filter, to }, paging)
}

async function readPage(
  db: Db,
  filter: EventFilter,
  { cursor, limit }: Paging,
): Promise<ResultPage<StoredEvent>> {
  const isAfterCursor = afterCursor(cursor, at, id, EVENT_ID)
  const { person, ...others } = filter
  let condition: SQL | undefined
  if (person && isByActionAndTime(others)) {
    const otherConditions = and(isAfterCursor, await buildEventCondition(db, others))
    condition = await buildLatestByPersonCondition(db, person, otherConditions, limit + 1)
  } else if ((filter.action ?? filter.exclude) && isByActionAndTime(filter)) {
    condition = await buildLatestByActionCondition(db, filter, isAfterCursor, limit + 1)
  } else condition = and(isAfterCursor, await buildEventCondition(db, filter))
  const rows = await db
    .select({ id, at, actor, action, target, detail, policy, grantIds })
    .from(auditEvents)
    .where(condition)
    .orderBy(desc(at), desc(id))
    .limit(limit + 1)
  const { items, next } = toResultPage(rows, limit, (row) => [row.at, String(row.id)])
  return {
    items: items.map((row) => ({
      ...row,
      id: String(row.id),
      at: row.at.toISOString(),
      grantIds: row.grantIds ?? [],
    })),
    next,
  }
}

/**
 * Selects the latest events of the filter's actions, by reading each action's latest events from the index
 * on actions and merging them. A plain condition would make PostgreSQL walk the index on time, past every
 * event that does not match.
 */
async function buildLatestByActionCondition(
  db: Db,
  filter: EventFilter,
  isAfterCursor: SQL | undefined,
  count: number,
): Promise<SQL> {
  const isInTimeRange = await buildEventCondition(db, { from: filter.from, to: filter.to })
  // With a plain `=`, PostgreSQL would drop the action from the order, and could again use the index on time.
  const hasAction = sql`${action} = any(array[actions.name])`
  return sql`${id} = any(array(
    select latest.id from ${RECORDED_ACTIONS}, lateral (
      select ${id}, ${at} from ${auditEvents} where ${and(hasAction, isInTimeRange, isAfterCursor)}
      order by ${action} desc, ${at} desc, ${id} desc limit ${count}) latest
    where ${buildActionCondition(sql`actions.name`, filter)}
    order by latest.at desc, latest.id desc limit ${count}))`
}

/** Does the same for a person, with each of their names in the indexes on actors and on targets. */
async function buildLatestByPersonCondition(
  db: Db,
  person: string,
  others: SQL | undefined,
  count: number,
): Promise<SQL> {
  const { names, isTheirs } = await findPersonMatch(db, person)
  function selectLatest(column: Column, bound?: SQL): SQL {
    const selections = names.map(
      (name) => sql`(select ${id}, ${at} from ${auditEvents}
      where ${and(sql`${column} = any(array[${name}])`, isTheirs, others, bound)}
      order by ${column} desc, ${at} desc, ${id} desc limit ${count})`,
    )
    return sql.join(selections, sql` union all `)
  }
  // The search by target stops where the person's own actions fill the page, or it would read all their visits.
  const pageStart = sql`coalesce((select at from acted order by at desc offset ${count - 1} limit 1), '-infinity')`
  return sql`${id} = any(array(with acted as (${selectLatest(actor)})
    select id from (table acted union all ${selectLatest(target, gte(at, pageStart))}) latest))`
}

/** Returns every action that has an event in the audit trail. */
export async function listActions(db: Db): Promise<string[]> {
  const rows = await db.select({ name: sql<string>`name` }).from(RECORDED_ACTIONS)
  return rows.map(({ name }) => name).sort()
}
