import { appendEvents } from './audit/event-queries'
import { logAfterCommit, type OnEvent } from './audit/log-events'
import type { DatabaseClock, Lock } from './db/clock'
import type { Database } from './db/database'
import type { Db } from './db/driver'
import type { AuditEvent } from './model/audit-event'
import { peopleInNotification, type Notification, type ToChatMessage } from './model/notification'
import { queueMessages } from './notification-outbox'
import { findDisplayNames } from './people/display-names'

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
  toChatMessage?: ToChatMessage
}

export function createTransact({ database, clock, onEvent, toChatMessage }: Options): Transact {
  return (locks, work) => {
    let events: AuditEvent[] = []
    const transaction = database.run('write', async (db) => {
      const notifications: Notification[] = []
      // A retry must not keep the events of the first attempt.
      events = []
      const result = await work({
        db,
        now: await clock.lockAndRead(db, locks),
        addEvent: (event) => events.push(event),
        notify: (notification) => notifications.push(notification),
      })
      if (toChatMessage) {
        const names = await findDisplayNames(db, notifications.flatMap(peopleInNotification))
        await queueMessages(
          db,
          notifications.map((notification) => toChatMessage(notification, names)),
        )
      }
      await appendEvents(
        db,
        events.map((event) => ({ event })),
      )
      return result
    })
    return logAfterCommit(transaction, () => events, onEvent)
  }
}
