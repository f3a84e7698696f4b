import type { Holder } from '../../policy/assess/profile'
import type { Person, Sighting } from '../../policy/evaluate/decide'
import type { Policy } from '../../policy/model/policy'
import type { BuiltInAction, EventDetail } from '../model/audit-event'
import type { Notification } from '../model/notification'
import type { Lock } from './clock'
import type { Db } from './driver'

/** Who makes a change, and under which policy. Their grants are left out, because the change reads those. */
export interface Actor extends Sighting {
  policy: Policy
}

/**
 * One change to the store, in one transaction. The code that makes the change writes through `db`, and hands
 * its audit events and notifications to this object. They are stored just before the commit.
 *
 * Invariant: a change, its audit events and its chat messages are committed together or not at all. All
 * instances together make one change at a time, so what a change has read stays true until it commits. Every
 * query therefore delays all other changes, and what the lock need not protect is read before.
 *
 * The work may run again after a lost connection or a deadlock, so it must have no effect outside this object.
 */
export interface UnitOfWork {
  db: Db
  policy: Policy
  actor: Sighting
  /** Returns somebody with the grants that they have at this moment. */
  withGrants: (sighting: Sighting) => Promise<Person>
  /** Returns the accounts that have an email or subject, or else the name itself, as they are at this moment. */
  readHolders: (name: string) => Promise<Holder[]>
  /** The database's time at which the change got its turn. */
  now: Date
  recordEvent: (action: BuiltInAction, target: string, detail: EventDetail) => void
  /** Queues a chat message in the outbox. Does nothing if no webhook is configured. */
  notify: (notification: Notification) => void
  /** Makes this instance read the grant change feed before its next role check. */
  invalidateGrantCache: () => void
}

export type Write = <T>(
  actor: Actor,
  work: (unit: UnitOfWork) => Promise<T>,
  locks?: readonly Lock[],
) => Promise<T>
