import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import { isSubject } from '../iap/identity'
import { countEvents, type EventCounts } from './audit/event-counts'
import type { EventFilter } from './audit/event-filter'
import { appendEvents, listActions, listEvents, type StoredEvent } from './audit/event-queries'
import { logAfterCommit, type OnEvent } from './audit/log-events'
import { createWriteBuffer, type OnDrop, type WriteBuffer } from './audit/write-buffer'
import { storeBufferedWrites } from './buffered-writes'
import { createCompanyDatabase, type CompanyDatabase } from './company-database'
import { createReviewRepository, type ReviewRepository } from './completed-reviews'
import { createDatabaseClock, type DatabaseClock, type Lock } from './db/clock'
import type { Database } from './db/database'
import type { Db } from './db/driver'
import type { ResultPage, Paging } from './db/paging'
import type { Actor, UnitOfWork } from './db/unit-of-work'
import { readGrantStory, type GrantStory, type StoryKey } from './grant-story'
import { readActiveGrantsOf } from './grants/change-feed'
import { createGrantCache, type GrantCache } from './grants/grant-cache'
import { createGrantIndex } from './grants/grant-index'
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
  clock: DatabaseClock
  writeBuffer: WriteBuffer
  grantCache: GrantCache
  companyDatabase: CompanyDatabase
  requests: RequestRepository
  reviews: ReviewRepository
  outbox: Outbox
  grant: (newGrant: NewGrant, by: Actor) => Promise<Grant>
  revoke: (id: string, by: Actor, reason?: string) => Promise<Grant>
  listGrants: (paging: Paging) => Promise<ResultPage<Grant>>
  listPeople: (search: string | undefined, paging: Paging) => Promise<ResultPage<KnownPerson>>
  /** Yields everybody who has signed in, in batches, and lets other requests run between the batches. */
  iteratePeople: () => AsyncGenerator<KnownPerson[]>
  /** Returns the accounts that have an email or subject, and their latest grants. */
  findPerson: (name: string) => Promise<ResolvedPrincipal & { grants: Grant[] }>
  readReviewContext: (scope: ReviewScope) => Promise<ReviewContext>
  offboard: (offboarding: Offboarding, by: Actor) => Promise<OffboardingResult>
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
  /** Omitted except by the demo and the tests, which simulate the time. */
  clock?: DatabaseClock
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
  clock = createDatabaseClock(now),
  onEvent,
  onDrop = () => undefined,
  toChatMessage,
  getEventContext = () => NO_EVENT_CONTEXT,
}: Options): Store {
  const currentDate = (): Date => new Date(clock.now())
  const read = <T>(work: (db: Db) => Promise<T>): Promise<T> => database.run('read', work)
  const grantCache = createGrantCache(database, now, clock.now)
  const transact = createTransact({ database, clock, onEvent, toChatMessage })
  const writeBuffer = createWriteBuffer({
    database,
    storeBatch: (batch) => storeBufferedWrites(batch, { transact, clock, policy: getEventContext().policy }),
    now,
    onDrop,
  })

  /** Runs the work as a `UnitOfWork`. */
  function write<T>(
    { identity, groups, policy }: Actor,
    work: (unit: UnitOfWork) => Promise<T>,
    otherLocks: readonly Lock[] = [],
  ): Promise<T> {
    const context = getEventContext()
    let isCacheOutdated = false
    return transact(['changes', ...otherLocks], async ({ db, now: at, addEvent, notify }) => {
      const ownGrants = createGrantIndex(() => +at, await readActiveGrantsOf(db, identity, at))
      return work({
        db,
        policy,
        actor: { identity, groups, ...ownGrants.forIdentity(identity) },
        now: at,
        recordEvent: (action, target, detail) =>
          addEvent(createEvent(identity, at, { action, target, detail }, context)),
        notify,
        invalidateGrantCache: () => void (isCacheOutdated = true),
      })
    }).finally(() => {
      // This happens after a failure too, because the connection may have broken after the commit.
      if (isCacheOutdated) grantCache.invalidate()
    })
  }

  async function recordEvent(event: AuditEvent): Promise<string> {
    const transaction = database.run('write', (db) => appendEvents(db, [{ event }]))
    const [id] = await logAfterCommit(transaction, () => [event], onEvent)
    if (id === undefined) throw new Error('The event was not stored.')
    return id
  }

  function recordPolicyChange(deployedPolicy: DeployedPolicy): Promise<void> {
    return transact(['policies'], async ({ db, now: at, addEvent, notify }) => {
      const policyChange = await recordPolicy(db, deployedPolicy, at)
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
    clock,
    writeBuffer,
    grantCache,
    requests: createRequestRepository({ read, write, currentDate }),
    reviews: createReviewRepository({ read, write }),
    outbox: createOutbox(database, currentDate),
    companyDatabase: createCompanyDatabase(database, onEvent),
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
    offboard: (offboarding, by) => write(by, (unit) => offboard(unit, offboarding), ['visits']),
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
