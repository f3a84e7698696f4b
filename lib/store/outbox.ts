import { and, asc, desc, eq, lt, lte, not, sql, type SQL } from 'drizzle-orm'
import type { Database } from './engine/database'
import type { Db } from './engine/driver'
import { notices, webhook } from './schema'
import { storable } from './storable'

/** Longer than a post may take. If its instance dies, another carries on after this. */
const LEASE_MS = 15_000

export interface Outcome {
  /** Null when it was delivered. Never holds a part of the URL, which is a secret. */
  failure: string | null
  isThrottled?: boolean
  retryAfterMs?: number
}

export interface Notice {
  text: string
  isUrgent: boolean
}

export interface NoticesStatus {
  waiting: number
  lastSentAt: string | null
  failure: string | null
}

/** Notices are stored with the change that they tell of, and stay stored until they are delivered. */
export interface Outbox {
  /** The next notice, if it is this instance's turn. Otherwise how long that may take. */
  claim: () => Promise<{ notice?: Notice & { id: number }; waitMs: number; status: NoticesStatus }>
  settle: (id: number, outcome: Outcome, pauseMs: number) => Promise<void>
}

// By the database's clock, which all instances share.
const inMs = (ms: number): SQL => sql`clock_timestamp() + ${ms} * interval '1 millisecond'`

export async function queueNotices(db: Db, queued: readonly Notice[]): Promise<void> {
  if (queued.length > 0) await db.insert(notices).values(queued.map(storable))
}

export function createOutbox(database: Database): Outbox {
  return {
    claim: () =>
      database.run('write', async (db) => {
        // Its request has lapsed by now. Break-glass is never dropped.
        await db
          .delete(notices)
          .where(and(not(notices.isUrgent), lt(notices.createdAt, sql`now() - interval '24 hours'`)))
        const waiting = await db.$count(notices)
        const turn =
          waiting === 0
            ? []
            : await db
                .update(webhook)
                .set({ freeAt: inMs(LEASE_MS) })
                .where(lte(webhook.freeAt, inMs(0)))
                .returning()
        // One that keeps failing goes to the back, so that it holds up no other.
        const order = [asc(sql`${notices.failures} / 3`), desc(notices.isUrgent), asc(notices.id)]
        const [notice] =
          turn.length === 0
            ? []
            : await db
                .select()
                .from(notices)
                .orderBy(...order)
                .limit(1)
        const waitMs = sql`extract(epoch from ${webhook.freeAt} - clock_timestamp()) * 1000`.mapWith(Number)
        const [state] = await db
          .select({ waitMs, sentAt: webhook.sentAt, failure: webhook.failure })
          .from(webhook)
        const status = {
          waiting,
          lastSentAt: state?.sentAt?.toISOString() ?? null,
          failure: state?.failure ?? null,
        }
        return { notice, waitMs: state?.waitMs ?? LEASE_MS, status }
      }),

    settle: (id, { failure, isThrottled }, pauseMs) =>
      database.run('write', async (db) => {
        await db
          .update(webhook)
          .set({ freeAt: inMs(pauseMs), failure, ...(failure === null && { sentAt: inMs(0) }) })
        if (failure === null) await db.delete(notices).where(eq(notices.id, id))
        else if (!isThrottled) {
          await db
            .update(notices)
            .set({ failures: sql`${notices.failures} + 1` })
            .where(eq(notices.id, id))
        }
      }),
  }
}
