import { AsyncLocalStorage } from 'node:async_hooks'
import { sql } from 'drizzle-orm'
import { isRefusal } from '../refusal'
import { appendEvents, listEvents, type StoredEvent } from './audit/event-queries'
import { logAfterCommit, MAYBE_NOT_STORED, type OnEvent } from './audit/log-events'
import type { Database } from './db/database'
import { sqlStateOf, type Db } from './db/driver'
import { StoreError } from './db/store-error'
import { BUILT_IN_ACTIONS, type AuditEvent } from './model/audit-event'

/** The database as a fork's own code uses it, through `database()`, `audit()` and `historyOf()`. */
export interface AppDatabase {
  /** Runs the work in a transaction, or in a savepoint if a transaction is already open. */
  transact: <T>(work: (db: Db) => Promise<T>) => Promise<T>
  /** Adds the event to the open transaction. If there is none, commits the event by itself. */
  recordEvent: (event: AuditEvent) => Promise<void>
  /** Returns the company's latest events for a target. It joins the open transaction, if there is one. */
  historyOf: (target: string) => Promise<StoredEvent[]>
}

const HISTORY_LENGTH = 200

/** A transaction or savepoint, with the audit events that were recorded in it. */
interface Scope {
  db: Db
  events: AuditEvent[]
  isOpen: boolean
}

export function createAppDatabase(database: Database, onEvent: OnEvent): AppDatabase {
  const scopes = new AsyncLocalStorage<Scope>()

  function getOpenScope(): Scope | undefined {
    const scope = scopes.getStore()
    return scope?.isOpen ? scope : undefined
  }

  /**
   * Runs the work in a new scope. Its events move to `outerEvents` only if the work succeeds, so a savepoint
   * that is rolled back discards its events too.
   */
  async function runInScope<T>(db: Db, work: (db: Db) => Promise<T>, outerEvents: AuditEvent[]): Promise<T> {
    const scope = { db, events: [], isOpen: true }
    const savepoint = db.transaction.bind(db)
    db.transaction = (innerWork) => savepoint((tx) => runInScope(tx, () => innerWork(tx), scope.events))
    try {
      const result = await scopes.run(scope, async () => await work(db))
      outerEvents.push(...scope.events)
      return result
    } catch (error) {
      if (isRedirect(error) && (scope.events.length > 0 || (await hasWritten(db)))) {
        // eslint-disable-next-line preserve-caught-error -- Next would find the redirect in the cause, and follow it
        throw new Error(
          'redirect() was called within database(), after a change or an audit(). All of it was rolled back. Move the redirect out, to after database() has returned.',
        )
      }
      throw error
    } finally {
      scope.isOpen = false
    }
  }

  async function transact<T>(work: (db: Db) => Promise<T>): Promise<T> {
    const openScope = getOpenScope()
    if (openScope) return openScope.db.transaction(work)

    const events: AuditEvent[] = []
    const transaction = database.run('company', async (db) => {
      const result = await runInScope(db, work, events)
      // Events are stored last, because storing one locks the day's row in audit_days until the commit.
      await storeEvents(db, events)
      return result
    })
    return logAfterCommit(transaction, () => events, onEvent)
  }

  async function recordEvent(event: AuditEvent): Promise<void> {
    const openScope = getOpenScope()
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

  const historyOf = async (target: string): Promise<StoredEvent[]> =>
    (await transact((db) => listEvents(db, { target, exclude: BUILT_IN_ACTIONS }, { limit: HISTORY_LENGTH })))
      .items

  return { transact, recordEvent, historyOf }
}

/** Next's redirect() throws, so it would roll back a change that the person is told has succeeded. */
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
