import { appendEvents } from './audit/event-queries'
import { logAfterCommit, type OnEvent } from './audit/log-events'
import type { DatabaseClock, Lock } from './db/clock'
import type { Database } from './db/database'
import type { Db } from './db/driver'
import type { AuditEvent } from './model/audit-event'
import type { ChatMessage, Notification } from './model/notification'
import { queueMessages } from './notification-outbox'

/** The audit events and notifications that are handed to this object are committed with the work itself. */
export interface Transaction {
  db: Db
  /** The database's time at which the transaction had its locks. */
  now: Date
  addEvent: (event: AuditEvent) => void
  notify: (notification: Notification) => void
}

export type Transact = <T>(
  locks: readonly Lock[],
  work: (transaction: Transaction) => Promise<T>,
) => Promise<T>

interface Options {
  database: Database
  clock: DatabaseClock
  onEvent: OnEvent
  toChatMessage?: (notification: Notification) => ChatMessage
}

export function createTransact({ database, clock, onEvent, toChatMessage }: Options): Transact {
  return (locks, work) => {
    let events: AuditEvent[] = []
    const transaction = database.run('write', async (db) => {
      const messages: ChatMessage[] = []
      // A retry must not keep the events of the first attempt.
      events = []
      const result = await work({
        db,
        now: await clock.lockAndRead(db, locks),
        addEvent: (event) => events.push(event),
        notify(notification) {
          if (toChatMessage) messages.push(toChatMessage(notification))
        },
      })
      await queueMessages(db, messages)
      await appendEvents(
        db,
        events.map((event) => ({ event })),
      )
      return result
    })
    return logAfterCommit(transaction, () => events, onEvent)
  }
}
