import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core'

/** An open transaction on PostgreSQL or PGlite. */
export type Db = PgDatabase<PgQueryResultHKT>

/** Runs SQL text that may hold several statements and takes no parameters. */
export type RunScript = (text: string) => Promise<unknown>

export type Work<T> = (db: Db, runScript: RunScript) => Promise<T>

/**
 * The kinds of database work. The pool shares an instance's connections among them by urgency. `role_check` reads
 * the grants that access decisions need, `read` and `write` are the other built-in queries, and `company` is
 * the company's own code.
 */
export type Priority = 'role_check' | 'read' | 'write' | 'company'

/** The default pool size of one instance. Six instances then fit a server that allows 50 connections. */
export const DEFAULT_CONNECTIONS = 7

/** How long a request waits for the database when it can also be answered without it. */
export const BRIEF_WAIT_MS = 750

/** The time limit of one transaction, unless the caller passes another. */
export const WORK_LIMIT_MS: Record<Priority, number> = {
  role_check: 5000,
  read: 10_000,
  write: 10_000,
  company: 30_000,
}

export interface Driver {
  /** Runs the work in a transaction. Throws the work's own error, or a `DriverError`. */
  transact: <T>(priority: Priority, work: Work<T>, limitMs?: number) => Promise<T>
  close: () => Promise<void>
}

/**
 * - `unreachable`: no connection that can write could be made. This alone is an outage.
 * - `lost`: the connection broke, and nothing was committed.
 * - `lost_at_commit`: the connection broke, and the work may or may not have been committed.
 * - `slow`: the work, or the wait for a connection, took too long. Nothing was committed.
 */
export type DriverErrorKind = 'unreachable' | 'lost' | 'lost_at_commit' | 'slow'

export class DriverError extends Error {
  constructor(
    readonly kind: DriverErrorKind,
    message: string,
  ) {
    super(message)
  }
}

export function throwTooSlow(): never {
  throw new DriverError('slow', 'The database did not finish in time.')
}

/**
 * Returns PostgreSQL's five-character SQLSTATE code, looking through the errors that Drizzle wraps around it.
 * Returns null if the error did not come from the server.
 */
export function sqlStateOf(error: unknown): string | null {
  if (!(error instanceof Error)) return null
  return 'severity' in error && 'code' in error ? String(error.code) : sqlStateOf(error.cause)
}

/** Settings that the app relies on, whatever the server's, database's or role's defaults are. */
const TRANSACTION_SETTINGS = {
  datestyle: 'ISO, YMD',
  timezone: 'UTC',
  intervalstyle: 'postgres',
  extra_float_digits: 3,
  standard_conforming_strings: 'on',
}

/**
 * Returns a select list that applies the app's settings and these time limits until the transaction ends. It does
 * in one statement what `set local` does in one for each setting.
 */
export function applySettingsSql(limitsMs: Record<string, number> = {}): string {
  return Object.entries({ ...TRANSACTION_SETTINGS, ...limitsMs })
    .map(([name, value]) => `set_config('${name}', '${value}', true)`)
    .join(', ')
}
