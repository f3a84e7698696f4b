import { NodePgSession, NodePgTransaction } from 'drizzle-orm/node-postgres'
import { PgDialect } from 'drizzle-orm/pg-core'
import type pg from 'pg'
import { rootCauseMessage } from '../../../util/error-cause'
import { withTimeout } from '../../../util/timeout'
import {
  applySettingsSql,
  DEFAULT_CONNECTIONS,
  DriverError,
  sqlStateOf,
  throwTooSlow,
  WORK_LIMIT_MS,
  type Db,
  type Driver,
  type Priority,
  type RunScript,
  type Work,
} from '../../db/driver'
import { createConnect, assertWritable, READ_ONLY_COLUMN } from './connect'
import { createPool, PRIORITY_LIMITS } from './pool'
import type { PostgresTarget } from './url'

const LOCK_LIMIT_MS: Record<Priority, number> = { role_check: 5000, read: 2000, write: 5000, company: 10_000 }
const END_LIMIT_MS = 5000
/**
 * A connection that a firewall has dropped gives no error, so one that does not answer in this time is
 * replaced.
 */
const LIVENESS_LIMIT_MS = 1000

/**
 * Returns the SQL that begins a transaction. Its settings are local to the transaction, because behind
 * PgBouncer the next one may run on another connection.
 */
function beginTransactionSql(priority: Priority, limitMs: number): string {
  // The server enforces the time limits too, so that an instance that vanishes leaves no lock behind.
  const settings = applySettingsSql({
    statement_timeout: limitMs,
    lock_timeout: LOCK_LIMIT_MS[priority],
    idle_in_transaction_session_timeout: WORK_LIMIT_MS[priority],
  })
  return `begin isolation level read committed;
    select ${settings}, ${READ_ONLY_COLUMN},
      case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end`
}

export function openPostgres(target: PostgresTarget, connections = DEFAULT_CONNECTIONS): Driver {
  const pool = createPool(createConnect(target), connections)

  /**
   * Acquires a connection and begins a transaction, which proves that the connection is alive and can write.
   * If that fails, tries once more on another connection.
   */
  async function begin(priority: Priority, limitMs: number, isLastTry = false): Promise<pg.Client> {
    const client = await pool.acquire(priority)
    try {
      const timeoutMs = isLastTry ? PRIORITY_LIMITS[priority].patienceMs : LIVENESS_LIMIT_MS
      await withTimeout(
        timeoutMs,
        assertWritable(client, beginTransactionSql(priority, limitMs)),
        throwNoAnswer,
      )
      return client
    } catch (error) {
      // Whatever broke this connection has probably broken the idle ones too.
      pool.dropIdle()
      pool.release(client, false)
      if (isLastTry) throw new DriverError('unreachable', rootCauseMessage(error))
      return begin(priority, limitMs, true)
    }
  }

  async function transact<T>(
    priority: Priority,
    work: Work<T>,
    limitMs = WORK_LIMIT_MS[priority],
  ): Promise<T> {
    const client = await begin(priority, limitMs)
    let isReusable = false
    async function endTransaction(command: 'commit' | 'rollback', cause?: unknown): Promise<string> {
      try {
        const result = await withTimeout(END_LIMIT_MS, client.query(command), throwTooSlow)
        isReusable = true
        return result.command
      } catch (error) {
        // A deferred constraint can fail the commit (SQLSTATE classes 23, 40 and P0). The connection is still
        // usable.
        isReusable = /^(23|40|P0)/.test(sqlStateOf(error) ?? '')
        if (isReusable) throw error
        throw new DriverError(
          command === 'commit' ? 'lost_at_commit' : 'lost',
          rootCauseMessage(cause ?? error),
        )
      }
    }

    const handle = createTransactionHandle(client)
    try {
      // This limit is a little longer than the server's, whose error leaves the connection usable.
      const result = await withTimeout(limitMs + 500, work(handle.db, handle.runScript), throwTooSlow)
        .finally(handle.close)
        .catch(async (error: unknown) => {
          if (!(error instanceof DriverError)) await endTransaction('rollback', error)
          throw error
        })
      if ((await endTransaction('commit')) === 'COMMIT') return result
      throw new Error(
        'A statement failed and its error was caught, so the whole transaction was rolled back.',
      )
    } finally {
      pool.release(client, isReusable)
    }
  }

  return { transact, close: () => Promise.resolve(pool.close()) }
}

function throwNoAnswer(): never {
  throw new Error('The database did not answer in time.')
}

const dialect = new PgDialect()

/**
 * Wraps a connection for one transaction. After `close`, a query that was not awaited fails, so that it
 * cannot run in the transaction of the connection's next user.
 */
function createTransactionHandle(client: pg.Client): { db: Db; runScript: RunScript; close: () => void } {
  let isClosed = false
  const query = (config: string | pg.QueryConfig, values?: unknown[]): Promise<unknown> =>
    isClosed
      ? Promise.reject(new Error('The transaction has ended. Await each query within it.'))
      : client.query(config, values)
  const session = new NodePgSession({ query } as pg.Client, dialect, undefined)
  return {
    db: new NodePgTransaction(dialect, session, undefined),
    runScript: query,
    close() {
      isClosed = true
    },
  }
}
