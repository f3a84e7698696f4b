// The clocks of two instances differ, so every time that is stored comes from the database's clock. A
// transaction reads that clock once it holds its lock. Each reading also shows how far this instance's clock is
// from it, which dates what happens outside a transaction, such as a visit that waits in the write buffer.
import { sql } from 'drizzle-orm'
import type { Db } from './driver'

/**
 * The advisory locks that put transactions in order. Earlier releases take some of them, so their names must
 * not change. A transaction that needs several takes them in this order, and before it locks any row.
 */
const LOCK_NAMES = {
  policies: 'iap-admin policies',
  visits: 'iap-admin backlog',
  changes: 'iap-admin changes',
}
export type Lock = keyof typeof LOCK_NAMES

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

  async function takeLock(db: Db, name: string): Promise<number> {
    const sentAt = instanceNow()
    const [row] = await db
      .select({ ms: sql`floor(extract(epoch from clock_timestamp()) * 1000)`.mapWith(Number) })
      .from(sql`pg_advisory_xact_lock(hashtext(${name}))`)
    if (isSimulated || !row) return instanceNow()
    // The database read its clock at some point between the query and its answer. The offset moves only as far
    // as it must to agree with that, so a long wait for the lock or a paused process does not spoil it.
    offsetMs = Math.min(Math.max(offsetMs, row.ms - instanceNow()), row.ms - sentAt)
    return row.ms
  }

  return {
    async lockAndRead(db, locks) {
      let ms = NaN
      for (const [lock, name] of Object.entries(LOCK_NAMES)) {
        if (locks.includes(lock as Lock)) ms = await takeLock(db, name)
      }
      return new Date(ms)
    },
    toDatabaseTime: (instanceMs) => instanceMs + offsetMs,
    now: () => instanceNow() + offsetMs,
  }
}
