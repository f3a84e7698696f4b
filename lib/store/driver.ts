import type { PgDatabase, PgQueryResultHKT } from 'drizzle-orm/pg-core'

/** A connection or a transaction, of PostgreSQL or of PGlite. */
export type Db = PgDatabase<PgQueryResultHKT>

export interface Driver {
  /** Lends a connection. The signal cuts it off, and with it any transaction that is still open. */
  use: <T>(work: (db: Db) => Promise<T>, signal: AbortSignal) => Promise<T>
  close: () => Promise<void>
}
