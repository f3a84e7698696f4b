// The outbox holds chat messages until the webhook has accepted them. A message is inserted in the same
// transaction as the change that it reports, and any instance may deliver it later.
//
// To post, an instance takes a lease, by moving the shared `webhookState.freeAt` into the future. When it has
// stored the result, it sets `freeAt` to the end of the pause that the webhook needs. If the instance dies,
// the lease runs out and another carries on.
//
// Invariant: one instance at most holds the lease, and a message stays stored until it is delivered, refused
// for good, or obsolete. A message is posted twice if its delivery could not be recorded.
import {
  and,
  asc,
  desc,
  eq,
  inArray,
  isNotNull,
  isNull,
  lt,
  lte,
  not,
  notExists,
  or,
  sql,
  type SQL,
} from 'drizzle-orm'
import type { Database } from './db/database'
import type { Db } from './db/driver'
import { sanitize } from './db/sanitize'
import { notifications, requests, webhookState } from './db/schema'
import type { ChatMessage } from './model/notification'
import { composePost, type Post, type WaitingMessage } from './notification-post'
import { isPending } from './requests/request-queries'

/** The lease is longer than a post may take, so that it does not run out during one. */
const LEASE_MS = 15_000
const MAX_RETRY_SECONDS = 600
const LATE_AFTER_MS = 60_000

export interface DeliveryResult {
  /** Why the post failed, or null if it succeeded. Never includes any of the webhook's secret URL. */
  failure: string | null
  /**
   * - `throttled`: the webhook asked for a pause. This does not count as a failure of the message.
   * - `refused`: the message itself may be the cause, so it is retried later while the others go ahead.
   * - `final`: the message itself is the cause, and it is not retried.
   */
  kind?: 'throttled' | 'refused' | 'final'
  retryAfterMs?: number
}

/** The status API publishes this as `notices`. */
export interface NotificationStatus {
  waiting: number
  lastSentAt: string | null
  failure: string | null
}

export interface Claim {
  /** What to post now. Null if no message is due, or if this instance did not get the lease. */
  post: Post | null
  /** The time until the lease is free again, or null if no message is due. */
  waitMs: number | null
  /** The texts of the messages that were just deleted as obsolete. */
  obsolete: string[]
  status: NotificationStatus
}

export interface Outbox {
  claim: () => Promise<Claim>
  /** Stores the result of a post, and frees the lease after `pauseMs`. */
  settle: (post: Post, result: DeliveryResult, pauseMs: number) => Promise<void>
}

// Times are by the database's clock, which all instances share.
const nowPlusMs = (ms: number): SQL => sql`clock_timestamp() + ${ms} * interval '1 millisecond'`

const isDue = or(isNull(notifications.refusal), lte(notifications.retryAt, nowPlusMs(0)))
/** Such a message is never posted again. It stays for a day, so that the status can show its refusal. */
const isRefusedForGood = sql`(${notifications.refusal} is not null and ${notifications.retryAt} is null)`
const isDayOld = lt(notifications.createdAt, sql`now() - interval '24 hours'`)

export async function queueMessages(db: Db, messages: readonly ChatMessage[]): Promise<void> {
  const rows = messages.map(({ createdAt, ...message }) => ({ ...sanitize(message), createdAt }))
  if (rows.length > 0) await db.insert(notifications).values(rows)
}

export function createOutbox(database: Database, currentDate: () => Date): Outbox {
  return {
    claim: () => database.run('write', (db) => claim(db, currentDate())),
    settle: (post, result, pauseMs) => database.run('write', (db) => settle(db, post, result, pauseMs)),
  }
}

async function claim(db: Db, now: Date): Promise<Claim> {
  await db.delete(notifications).where(and(isDayOld, isRefusedForGood))
  const obsolete = await deleteObsolete(db, now)

  const waiting = await readWaiting(db)
  const hasDue = composePost(waiting) !== null
  // The messages are read again, because another instance may have posted some until its lease ended.
  const post = hasDue && (await takeLease(db)) ? composePost(await readWaiting(db)) : null

  const waitMs = sql`extract(epoch from ${webhookState.freeAt} - clock_timestamp()) * 1000`.mapWith(Number)
  const [state] = await db
    .select({ waitMs, sentAt: webhookState.sentAt, failure: webhookState.failure })
    .from(webhookState)
  const [latestRefused] = await db
    .select({ refusal: notifications.refusal })
    .from(notifications)
    .where(isNotNull(notifications.refusal))
    .orderBy(desc(notifications.createdAt))
    .limit(1)
  const status = {
    waiting: waiting.length,
    lastSentAt: state?.sentAt?.toISOString() ?? null,
    failure: state?.failure ?? latestRefused?.refusal ?? null,
  }
  return { post, waitMs: hasDue ? (state?.waitMs ?? LEASE_MS) : null, obsolete, status }
}

/** Deletes each day-old message that asks for a decision on a request which is no longer pending. */
async function deleteObsolete(db: Db, now: Date): Promise<string[]> {
  const pendingRequest = db
    .select({ id: requests.id })
    .from(requests)
    .where(and(eq(requests.id, notifications.pendingRequestId), isPending(now)))
  const rows = await db
    .delete(notifications)
    .where(and(isDayOld, isNotNull(notifications.pendingRequestId), notExists(pendingRequest)))
    .returning({ text: notifications.text })
  return rows.map(({ text }) => text)
}

async function takeLease(db: Db): Promise<boolean> {
  const leases = await db
    .update(webhookState)
    .set({ freeAt: nowPlusMs(LEASE_MS) })
    .where(lte(webhookState.freeAt, nowPlusMs(0)))
    .returning()
  return leases.length > 0
}

async function readWaiting(db: Db): Promise<WaitingMessage[]> {
  const { id, text, isUrgent, failures, refusal, createdAt, principals } = notifications
  // An email or a workforce principal also stands for the accounts that have it.
  const withSubjects = sql<string[]>`${principals} || array(select subject from people
    where actor = any(${principals}) or identity ->> 'principal' = any(${principals}))`
  return db
    .select({
      ...{ id, text, isUrgent, failures, createdAt },
      principals: withSubjects,
      isRefused: sql<boolean>`${refusal} is not null`,
      isDue: sql<boolean>`${isDue}`,
      isLate: sql<boolean>`${failures} > 0 or ${createdAt} < ${nowPlusMs(-LATE_AFTER_MS)}`,
    })
    .from(notifications)
    .where(not(isRefusedForGood))
    .orderBy(asc(id))
}

async function settle(db: Db, post: Post, { failure, kind }: DeliveryResult, pauseMs: number): Promise<void> {
  const isInPost = inArray(notifications.id, post.messageIds)
  const isMessageRefused = kind === 'refused' || kind === 'final'
  await db.update(webhookState).set({
    freeAt: nowPlusMs(pauseMs),
    failure: isMessageRefused ? null : failure,
    ...(failure === null && { sentAt: nowPlusMs(0) }),
  })
  if (failure === null) await db.delete(notifications).where(isInPost)
  else if (kind !== 'throttled') {
    const backoff = sql`least(2 ^ least(${notifications.failures} + 1, 10), ${MAX_RETRY_SECONDS}) * interval '1 second'`
    // Any one message may have caused the refusal of a joint post, so each is tried alone without delay.
    const retryAt = post.messageIds.length > 1 ? nowPlusMs(0) : sql`clock_timestamp() + ${backoff}`
    await db
      .update(notifications)
      .set({
        failures: sql`${notifications.failures} + 1`,
        ...(isMessageRefused && { refusal: failure, retryAt: kind === 'final' ? null : retryAt }),
      })
      .where(isInPost)
  }
}
