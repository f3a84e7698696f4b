import type { Identity } from '../iap/identity'
import type { Db } from './engine/driver'
import type { Action, Detail } from './trail/events'
import type { AccessRequest } from './requests/requests'

/** What a notice tells of. */
export type News = AccessRequest & { isStillHeld?: boolean }

/** One change to the store, with all that commits together with it. */
export interface Change {
  db: Db
  by: Identity
  now: Date
  record: (action: Action, target: string, detail: Detail) => void
  /** Queues a notice of the request as it now stands. */
  announce: (news: News) => void
}
