import { NodePgSession, NodePgTransaction } from 'drizzle-orm/node-postgres'
import { PgDialect } from 'drizzle-orm/pg-core'
import type pg from 'pg'
import { causeOf } from '../../../cause'
import { within } from '../../../wait'
import {
  DriverError,
  SETTINGS,
  sqlStateOf,
  tooSlow,
  WORK_LIMIT_MS,
  type Db,
  type Driver,
  type Lane,
  type Script,
  type Work,
} from '../driver'
import { createConnect } from './connect'
import { createPool, type Pool } from './pool'
import type { PostgresTarget } from './url'

const LOCK_LIMIT_MS: Record<Lane, number> = { decide: 5000, read: 2000, write: 5000, company: 10_000 }
const END_LIMIT_MS = 5000

/** Settings last for one transaction, as behind PgBouncer the next may run on another connection. */
function beginning(lane: Lane, limitMs: number): string {
  // The time limits are the server's as well, so that an instance that vanishes leaves no lock behind.
  return `begin isolation level read committed; ${SETTINGS};
    set local statement_timeout = ${limitMs}; set local lock_timeout = ${LOCK_LIMIT_MS[lane]};
    set local idle_in_transaction_session_timeout = ${WORK_LIMIT_MS[lane]};
    select set_config('synchronous_commit', 'on', true) where current_setting('synchronous_commit') = 'off'`
}

export function openPostgres(target: PostgresTarget): Driver {
  const connect = createConnect(target)
  const pools: Record<Lane, Pool> = {
    decide: createPool(connect, { size: 2, patienceMs: 5000, idleMs: 300_000 }),
    read: createPool(connect, { size: 3, patienceMs: 2000, idleMs: 10_000 }),
    write: createPool(connect, { size: 3, patienceMs: 2000, idleMs: 10_000 }),
    company: createPool(connect, { size: 4, patienceMs: 5000, idleMs: 10_000 }),
  }

  async function transact<T>(lane: Lane, work: Work<T>, limitMs = WORK_LIMIT_MS[lane]): Promise<T> {
    const client = await pools[lane].borrow(beginning(lane, limitMs))
    let isSound = false
    async function end(command: 'commit' | 'rollback', cause?: unknown): Promise<string> {
      try {
        const result = await within(END_LIMIT_MS, client.query(command), tooSlow)
        isSound = true
        return result.command
      } catch (error) {
        // A deferred constraint fails the commit, and leaves the connection as it was.
        isSound = /^(23|40|P0)/.test(sqlStateOf(error) ?? '')
        if (isSound) throw error
        throw new DriverError(command === 'commit' ? 'lost_at_commit' : 'lost', causeOf(cause ?? error))
      }
    }

    const loan = lend(client)
    try {
      // A little later than the server's own limit, whose error leaves the connection usable.
      const result = await within(limitMs + 500, work(loan.db, loan.script), tooSlow)
        .finally(loan.end)
        .catch(async (error: unknown) => {
          if (!(error instanceof DriverError)) await end('rollback', error)
          throw error
        })
      if ((await end('commit')) === 'COMMIT') return result
      throw new Error(
        'A statement failed and its error was caught, so the whole transaction was rolled back.',
      )
    } finally {
      pools[lane].giveBack(client, isSound)
    }
  }

  return {
    transact,
    close: () => Promise.resolve(Object.values(pools).forEach((pool) => pool.close())),
  }
}

const dialect = new PgDialect()

/** Once the loan has ended, a query that was not awaited fails, and cannot join somebody else's transaction. */
function lend(client: pg.Client): { db: Db; script: Script; end: () => void } {
  let isOver = false
  const query = (config: string | pg.QueryConfig, values?: unknown[]): Promise<unknown> =>
    isOver
      ? Promise.reject(new Error('The transaction has ended. Await each query within it.'))
      : client.query(config, values)
  const session = new NodePgSession({ query } as pg.Client, dialect, undefined)
  return {
    db: new NodePgTransaction(dialect, session, undefined),
    script: query,
    end: () => void (isOver = true),
  }
}
