import { randomUUID } from 'node:crypto'
import { sql } from 'drizzle-orm'
import { isRefusal } from '../refusal'
import { appendEvents, listEvents, type StoredEvent } from './audit/event-queries'
import { logAfterCommit, MAYBE_NOT_STORED, type OnEvent } from './audit/log-events'
import type { WriteBuffer } from './audit/write-buffer'
import type { Database } from './db/database'
import { sqlStateOf, type Db } from './db/driver'
import { StoreError } from './db/store-error'
import { BUILT_IN_ACTIONS, type AuditEvent } from './model/audit-event'
import { createScopes, type Scope } from './savepoints'

/** The database as the company's own code uses it, through `database()`, `audit()` and `historyOf()`. */
export interface CompanyDatabase {
  /** Runs the work in a transaction, or in a savepoint if a transaction is already open. */
  transact: <T>(work: (db: Db) => Promise<T>) => Promise<T>
  /** Adds the event to the open transaction. If there is none, commits the event by itself. */
  recordEvent: (event: AuditEvent) => Promise<void>
  /**
   * Records a change that has already happened elsewhere, and never rejects. The event is logged at once, and
   * waits in memory until the database takes it. It is no part of an open transaction.
   */
  recordDoneEvent: (event: AuditEvent) => Promise<void>
  /** Returns the company's latest events for a target. It joins the open transaction, if there is one. */
  historyOf: (target: string) => Promise<StoredEvent[]>
}

const HISTORY_LENGTH = 200
const DONE_EVENT_WAIT_MS = 2000

export function createCompanyDatabase(
  database: Database,
  onEvent: OnEvent,
  doneEventBuffer: WriteBuffer,
): CompanyDatabase {
  const scopes = createScopes()
  const transactionsWithDoneEvents = new WeakSet<Db>()

  async function transact<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const openScope = scopes.current()
    if (openScope) return scopes.runNested(openScope, (scope) => refuseRedirect(scope, work))

    let events: AuditEvent[] = []
    let openDb: Db | undefined
    const transaction = database.run('company', async (db) => {
      openDb = db
      const [result, recordedEvents] = await scopes.runOutermost(db, (outermost) => {
        db.transaction = (innerWork) =>
          scopes.runNested(scopes.current() ?? outermost, (scope) =>
            refuseRedirect(scope, innerWork as (tx: Db) => ReturnType<typeof innerWork>),
          )
        return refuseRedirect(outermost, work)
      })
      events = recordedEvents
      // Events are stored last, because storing one locks the day's row in audit_days until the commit.
      await storeEvents(db, events)
      return result
    })
    try {
      return await logAfterCommit(transaction, () => events, onEvent)
    } finally {
      if (openDb && transactionsWithDoneEvents.has(openDb)) await doneEventBuffer.flushAll(DONE_EVENT_WAIT_MS)
    }
  }

  async function recordEvent(event: AuditEvent): Promise<void> {
    const openScope = scopes.current()
    if (openScope) {
      openScope.events.push(event)
      return
    }
    try {
      await database.run('company', (db) => storeEvents(db, [event]))
      onEvent(event)
    } catch (error) {
      onEvent(event, MAYBE_NOT_STORED)
      throw error
    }
  }

  async function recordDoneEvent(event: AuditEvent): Promise<void> {
    onEvent(event)
    // The key keeps the event from being stored twice if the connection breaks at its commit.
    doneEventBuffer.add({ event, onceKey: randomUUID() })
    const openScope = scopes.current()
    // An open transaction may hold the only connection, as it does on PGlite, so the write waits for its end.
    if (openScope) transactionsWithDoneEvents.add(openScope.db)
    else await doneEventBuffer.flushAll(DONE_EVENT_WAIT_MS)
  }

  const historyOf = async (target: string): Promise<StoredEvent[]> =>
    (await transact((db) => listEvents(db, { target, exclude: BUILT_IN_ACTIONS }, { limit: HISTORY_LENGTH })))
      .items

  return { transact, recordEvent, recordDoneEvent, historyOf }
}

/** Runs the work. Next's redirect() throws, so it would roll back a change that the person is told has succeeded. */
async function refuseRedirect<T>({ db, events }: Scope, work: (db: Db) => Promise<T>): Promise<T> {
  try {
    return await work(db)
  } catch (error) {
    if (!isRedirect(error) || (events.length === 0 && !(await hasWritten(db)))) throw error
    // eslint-disable-next-line preserve-caught-error -- Next would find the redirect in the cause, and follow it
    throw new Error(
      'redirect() was called within database(), after a change or an audit(). All of it was rolled back. Move the redirect out, to after database() has returned.',
    )
  }
}

function isRedirect(error: unknown): boolean {
  // Reading a refusal's digest would log it, although the caller may still catch it.
  if (isRefusal(error)) return false
  return error instanceof Error && 'digest' in error && String(error.digest).startsWith('NEXT_REDIRECT')
}

/**
 * Returns whether the transaction has changed any data. A transaction id does not prove that, because locking
 * a row assigns one too. Only a write also takes a table lock stronger than the two excluded here.
 */
function hasWritten(db: Db): Promise<boolean> {
  const isWriting = sql`pg_current_xact_id_if_assigned() is not null and coalesce(pid, pg_backend_pid()) = pg_backend_pid()
    and locktype = 'relation' and mode not in ('AccessShareLock', 'RowShareLock')`
  // This query fails if an earlier statement did. The caller has then caught that error, and so knows of it.
  return db.$count(sql`pg_locks`, isWriting).then(
    (count) => count > 0,
    () => false,
  )
}

/**
 * Stores events, and reports a failure as `store_unavailable`, since it is not the caller's error. The
 * exception is 25P02, which means that an error which the caller caught has already aborted the transaction.
 */
async function storeEvents(db: Db, events: readonly AuditEvent[]): Promise<void> {
  await appendEvents(
    db,
    events.map((event) => ({ event })),
  ).catch((error: unknown) => {
    throw sqlStateOf(error) === '25P02' ? error : new StoreError(error)
  })
}
