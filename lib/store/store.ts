import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import { isSubject, type Identity } from '../iap/identity'
import { createAppDatabase, type AppDatabase } from './app-database'
import { countEvents, type EventCounts } from './audit/event-counts'
import type { EventFilter } from './audit/event-filter'
import { appendEvents, listActions, listEvents, type StoredEvent } from './audit/event-queries'
import { logAfterCommit, type OnEvent } from './audit/log-events'
import { createWriteBuffer, type OnDrop, type WriteBuffer } from './audit/write-buffer'
import { storeBufferedWrites } from './buffered-writes'
import { createReviewRepository, type ReviewRepository } from './completed-reviews'
import type { Database } from './db/database'
import type { Db } from './db/driver'
import type { ResultPage, Paging } from './db/paging'
import type { UnitOfWork } from './db/unit-of-work'
import { readGrantStory, type GrantStory, type StoryKey } from './grant-story'
import { createGrantCache, type GrantCache } from './grants/grant-cache'
import { createGrant, listGrantsOfPrincipal, listGrants, revokeGrant, type NewGrant } from './grants/grants'
import { createEvent, NO_EVENT_CONTEXT, type AuditEvent, type EventContext } from './model/audit-event'
import type { Grant } from './model/grant'
import type { Notification, ChatMessage } from './model/notification'
import { createOutbox, type Outbox } from './notification-outbox'
import { offboard, type Offboarding, type OffboardingResult } from './offboard'
import { findDisplayNames, withHolderNames } from './people/display-names'
import {
  listPeople,
  readPeopleAfter,
  resolvePrincipal,
  type KnownPerson,
  type ResolvedPrincipal,
} from './people/people'
import {
  createPolicyEvent,
  listPolicies,
  recordPolicy,
  type DeployedPolicy,
  type PolicyChange,
} from './policy-history'
import { createRequestRepository, type RequestRepository } from './requests/request-repository'
import { readReviewContext, type ReviewContext, type ReviewScope } from './review-context'
import { createTransact } from './transaction'

const MAX_GRANTS_OF_PERSON = 100

/** Everything that the app reads from or writes to the database. */
export interface Store extends Omit<Database, 'run'> {
  writeBuffer: WriteBuffer
  grantCache: GrantCache
  appDatabase: AppDatabase
  requests: RequestRepository
  reviews: ReviewRepository
  outbox: Outbox
  grant: (newGrant: NewGrant, by: Identity) => Promise<Grant>
  revoke: (id: string, by: Identity, reason?: string) => Promise<Grant>
  listGrants: (paging: Paging) => Promise<ResultPage<Grant>>
  listPeople: (search: string | undefined, paging: Paging) => Promise<ResultPage<KnownPerson>>
  /** Yields everybody who has signed in, in batches, and lets other requests run between the batches. */
  iteratePeople: () => AsyncGenerator<KnownPerson[]>
  /** Returns the accounts that have an email or subject, and their latest grants. */
  findPerson: (name: string) => Promise<ResolvedPrincipal & { grants: Grant[] }>
  readReviewContext: (scope: ReviewScope) => Promise<ReviewContext>
  offboard: (offboarding: Offboarding, by: Identity) => Promise<OffboardingResult>
  /** Grows whenever this instance has recorded that an offboarded person signed in. */
  returnCount: () => number
  recordPolicy: (deployedPolicy: DeployedPolicy) => Promise<void>
  listPolicies: () => Promise<PolicyChange[]>
  listEvents: (filter: EventFilter, paging: Paging) => Promise<ResultPage<StoredEvent>>
  listActions: () => Promise<string[]>
  countEvents: (filter: EventFilter) => Promise<EventCounts>
  /** Commits an event that belongs to no change, and returns its id. */
  recordEvent: (event: AuditEvent) => Promise<string>
  readGrantStory: (key: StoryKey) => Promise<GrantStory>
  /** Maps each of the names that is a known person's subject to that person's display name. */
  findDisplayNames: (names: readonly string[]) => Promise<Map<string, string>>
}

interface Options {
  database: Database
  now: () => number
  /** Called with each audit event that this store creates. See `logAfterCommit`. */
  onEvent: OnEvent
  /** Called with buffered writes that will never be stored. */
  onDrop?: OnDrop
  /** Returns the current request's policy hash and grant ids. */
  getEventContext?: () => EventContext
  /** Omitted when no webhook is configured. */
  toChatMessage?: (notification: Notification) => ChatMessage
}

export function createStore({
  database,
  now,
  onEvent,
  onDrop = () => undefined,
  toChatMessage,
  getEventContext = () => NO_EVENT_CONTEXT,
}: Options): Store {
  const currentDate = (): Date => new Date(now())
  const read = <T>(work: (db: Db) => Promise<T>): Promise<T> => database.run('read', work)
  const grantCache = createGrantCache(database, now)
  let returnCount = 0
  const transact = createTransact({
    database,
    onEvent,
    toChatMessage,
    onEnd(events) {
      if (events.some(({ action }) => /^grant\.|offboarded$/.test(action))) grantCache.invalidate()
      if (events.some(({ action }) => action === 'iap:person.returned')) returnCount++
    },
  })
  const writeBuffer = createWriteBuffer({
    database,
    storeBatch: (batch) =>
      transact((transaction) =>
        storeBufferedWrites(transaction, batch, { now: currentDate, policy: getEventContext().policy }),
      ),
    now,
    onDrop,
  })

  /** Runs the work as a `UnitOfWork`. */
  function write<T>(by: Identity, work: (unit: UnitOfWork) => Promise<T>): Promise<T> {
    const context = getEventContext()
    return transact(({ db, addEvent, notify }) => {
      const at = currentDate()
      const recordEvent: UnitOfWork['recordEvent'] = (action, target, detail) =>
        addEvent(createEvent(by, at, { action, target, detail }, context))
      return work({ db, by, now: at, recordEvent, notify })
    })
  }

  async function recordEvent(event: AuditEvent): Promise<string> {
    const transaction = database.run('write', (db) => appendEvents(db, [{ event }]))
    const [id] = await logAfterCommit(transaction, () => [event], onEvent)
    if (id === undefined) throw new Error('The event was not stored.')
    return id
  }

  function recordPolicyChange(deployedPolicy: DeployedPolicy): Promise<void> {
    return transact(async ({ db, addEvent, notify }) => {
      const policyChange = await recordPolicy(db, deployedPolicy, currentDate())
      if (!policyChange) return
      const { revision, differences } = policyChange
      addEvent(createPolicyEvent(policyChange))
      if (differences) notify({ kind: 'policy', revision, differences })
    })
  }

  async function* iteratePeople(): AsyncGenerator<KnownPerson[]> {
    let afterSubject: string | null = ''
    while (afterSubject !== null) {
      const subject: string = afterSubject
      const { items, next }: ResultPage<KnownPerson> = await read((db) => readPeopleAfter(db, subject))
      yield items
      afterSubject = next
      await yieldToEventLoop()
    }
  }

  return {
    ...database,
    writeBuffer,
    grantCache,
    requests: createRequestRepository({ read, write, currentDate }),
    reviews: createReviewRepository({ read, write }),
    outbox: createOutbox(database),
    appDatabase: createAppDatabase(database, onEvent),
    grant: (newGrant, by) => write(by, (unit) => createGrant(unit, newGrant)),
    revoke: (id, by, reason) => write(by, (unit) => revokeGrant(unit, id, reason)),
    listGrants: (paging) =>
      read(async (db) => {
        const { items, next } = await listGrants(db, paging, currentDate())
        return { items: await withHolderNames(db, items), next }
      }),
    listPeople: (search, paging) => read((db) => listPeople(db, search, paging)),
    iteratePeople,
    findPerson: (name) =>
      read(async (db) => {
        const principal = await resolvePrincipal(db, name)
        const grants = await listGrantsOfPrincipal(db, principal, MAX_GRANTS_OF_PERSON)
        return { ...principal, grants: await withHolderNames(db, grants) }
      }),
    readReviewContext: (scope) => read((db) => readReviewContext(db, scope)),
    offboard: (offboarding, by) => write(by, (unit) => offboard(unit, offboarding)),
    returnCount: () => returnCount,
    recordPolicy: recordPolicyChange,
    listPolicies: () => read(listPolicies),
    listEvents: (filter, paging) => read((db) => listEvents(db, filter, paging)),
    listActions: () => read(listActions),
    countEvents: (filter) => read((db) => countEvents(db, filter, currentDate())),
    recordEvent,
    readGrantStory: (key) => read((db) => readGrantStory(db, key, currentDate())),
    // Most lists have emails only, and need no transaction.
    findDisplayNames: async (names) =>
      names.some(isSubject) ? read((db) => findDisplayNames(db, names)) : new Map(),
  }
}
