// The clocks of two instances differ, so every time that is stored comes from the database's clock. A
// transaction reads that clock once it holds its lock. Each reading also shows how far this instance's clock is
// from it, which dates what happens outside a transaction, such as a visit that waits in the write buffer.
import { count, sql } from 'drizzle-orm'
import type { Db } from './driver'

/**
 * The advisory locks that put transactions in order. Earlier releases take some of them, so their names must
 * not change. A transaction that needs several takes them in this order.
 */
const LOCK_NAMES = {
  policies: 'iap-admin policies',
  reviews: 'iap-admin reviews',
  visits: 'iap-admin backlog',
  changes: 'iap-admin changes',
  /** A trigger takes this one on every write to the grants table. Earlier releases order grants by it alone. */
  grants: 'iap-admin grants',
}
export type Lock = keyof typeof LOCK_NAMES

/** Takes a further lock until the transaction ends. */
export async function lock(db: Db, name: Lock): Promise<void> {
  await db.execute(sql`select pg_advisory_xact_lock(hashtext(${LOCK_NAMES[name]}))`)
}

export interface DatabaseClock {
  /** Takes the locks until the transaction ends, and returns the time at which it had them all. */
  lockAndRead: (db: Db, locks: readonly Lock[]) => Promise<Date>
  /** Converts a time on this instance's clock to the database's, to within one round trip. */
  toDatabaseTime: (instanceMs: number) => number
  /** The database's time, without a query. */
  now: () => number
}

/** With `isSimulated`, the instance's clock stands in for the database's, as the demo's sample history needs. */
export function createDatabaseClock(instanceNow: () => number, isSimulated = false): DatabaseClock {
  let offsetMs = 0

  async function lockAndRead(db: Db, locks: readonly Lock[]): Promise<Date> {
    const names = Object.entries(LOCK_NAMES).flatMap(([key, name]) =>
      locks.includes(key as Lock) ? name : [],
    )
    const sentAt = instanceNow()
    // Counting the locks makes the database read its clock only once it has taken them all.
    const [row] = await db
      .select({
        ms: sql`floor(extract(epoch from clock_timestamp()) * 1000)`.mapWith(Number),
        locks: count(),
      })
      .from(
        sql`(select pg_advisory_xact_lock(hashtext(name)) from unnest(${sql.param(names)}::text[]) name) locks`,
      )
    if (isSimulated || !row) return new Date(instanceNow())
    // The database read its clock at some point between the query and its answer. The offset moves only as far
    // as it must to agree with that, so a long wait for the lock or a paused process does not spoil it.
    offsetMs = Math.min(Math.max(offsetMs, row.ms - instanceNow()), row.ms - sentAt)
    return new Date(row.ms)
  }

  return {
    lockAndRead,
    toDatabaseTime: (instanceMs) => instanceMs + offsetMs,
    now: () => instanceNow() + offsetMs,
  }
}
