import { setImmediate as yieldToEventLoop } from 'node:timers/promises'
import { isSubject } from '../iap/identity'
import { countEvents, type EventCounts } from './audit/event-counts'
import type { EventFilter } from './audit/event-filter'
import { appendEvents, listActions, listEvents, type StoredEvent } from './audit/event-queries'
import { logAfterCommit, type OnEvent } from './audit/log-events'
import { createWriteBuffer, type OnDrop, type WriteBuffer } from './audit/write-buffer'
import { storeBufferedWrites } from './buffered-writes'
import { createCompanyDatabase, type CompanyDatabase } from './company-database'
import { createDatabaseClock, type DatabaseClock, type Lock } from './db/clock'
import type { Database } from './db/database'
import type { Db } from './db/driver'
import type { ResultPage, Paging } from './db/paging'
import { sanitize } from './db/sanitize'
import type { Actor, UnitOfWork } from './db/unit-of-work'
import { readGrantStory, type GrantStory, type StoryKey } from './grant-story'
import { createGrantCache, type GrantCache } from './grants/grant-cache'
import type { GrantFilter } from './grants/grant-filter'
import { createGrantIndex } from './grants/grant-index'
import {
  findActiveGrant,
  findGrantEndings,
  listActiveGrants,
  listGrants,
  listGrantsByHolders,
  type GrantEnding,
} from './grants/grant-queries'
import { createGrant, principalOf, revokeGrant, type NewGrant, type Revocation } from './grants/grants'
import { createEvent, NO_EVENT_CONTEXT, type AuditEvent, type EventContext } from './model/audit-event'
import type { Grant } from './model/grant'
import type { ToChatMessage } from './model/notification'
import { createOutbox, type Outbox } from './notification-outbox'
import { offboard, type Offboarding, type OffboardingResult } from './offboard'
import { findDisplayNames, withHolderNames } from './people/display-names'
import {
  aliasesOf,
  findKnownAliases,
  findPeople,
  listPeople,
  readPeopleAfter,
  type KnownPerson,
} from './people/people'
import { findSearchTexts } from './people/search'
import {
  createPolicyEvent,
  listPolicies,
  recordPolicy,
  type DeployedPolicy,
  type PolicyChange,
} from './policy-history'
import { createRequestRepository, type RequestRepository } from './requests/request-repository'
import { createReviewRepository, type ReviewRepository } from './reviews'
import {
  listHolders,
  readPerson,
  readRoster,
  type PersonRecord,
  type Roster,
  type RosterOptions,
  type RosterScope,
} from './roster'
import { createTransact } from './transaction'

const MAX_RECENT_GRANTS = 10

/** Everything that the app reads from or writes to the database. */
export interface Store extends Omit<Database, 'run'> {
  clock: DatabaseClock
  writeBuffer: WriteBuffer
  /** Holds the events of `audit()` with `alreadyDone`. It is separate, so that visits can neither fill nor delay it. */
  doneEventBuffer: WriteBuffer
  grantCache: GrantCache
  companyDatabase: CompanyDatabase
  requests: RequestRepository
  reviews: ReviewRepository
  outbox: Outbox
  grant: (newGrant: NewGrant, by: Actor) => Promise<Grant>
  revoke: (id: string, by: Actor, revocation?: Revocation) => Promise<Grant>
  findActiveGrant: (id: string) => Promise<Grant>
  /** Returns how each of these grants has ended, if it had by the given time. The default is now. */
  findGrantEndings: (ids: readonly string[], at?: Date) => Promise<Map<string, GrantEnding>>
  listGrants: (query: Paging & GrantFilter) => Promise<ResultPage<Grant>>
  listPeople: (search: string | undefined, paging: Paging) => Promise<ResultPage<KnownPerson>>
  /** Maps the subject of everybody who has any of the words to their search text. */
  findSearchTexts: (words: readonly string[]) => Promise<Map<string, string>>
  /** Yields everybody who has signed in, in batches, and lets other requests run between the batches. */
  iteratePeople: () => AsyncGenerator<KnownPerson[]>
  findPeople: (names: readonly string[]) => Promise<KnownPerson[]>
  findPerson: (name: string) => Promise<PersonRecord>
  readRoster: (scope: RosterScope | null) => Promise<Roster>
  /** Returns the latest grants to these emails and subjects, active or not, newest first. */
  listRecentGrants: (names: readonly string[]) => Promise<Grant[]>
  /** The result has the person as the offboarding has left them. */
  offboard: (offboarding: Offboarding, by: Actor) => Promise<OffboardingResult & { person: PersonRecord }>
  recordPolicy: (deployedPolicy: DeployedPolicy) => Promise<void>
  listPolicies: () => Promise<PolicyChange[]>
  listEvents: (filter: EventFilter, paging: Paging) => Promise<ResultPage<StoredEvent>>
  listActions: () => Promise<string[]>
  countEvents: (filter: EventFilter) => Promise<EventCounts>
  /** Commits an event that belongs to no change, and returns its id. */
  recordEvent: (event: AuditEvent) => Promise<string>
  readGrantStory: (key: StoryKey) => Promise<GrantStory>
  /** Maps each of the names that is a known person's subject or workforce principal to what pages show. */
  findDisplayNames: (names: readonly string[]) => Promise<Map<string, string>>
}

interface Options {
  database: Database
  now: () => number
  /** Omitted except by the demo and the tests, which simulate the time. */
  clock?: DatabaseClock
  /** The current settings of the group lookup, as visits store them. */
  groupSettings?: string
  /** Called with each audit event that this store creates. See `logAfterCommit`. */
  onEvent: OnEvent
  /** Called with buffered writes that will never be stored. */
  onDrop?: OnDrop
  /** Takes the place of `onDrop` for each event of `audit()` with `alreadyDone`. */
  onDoneEventDrop?: (event: AuditEvent, reason: string) => void
  /** Returns the current request's policy hash and grant ids. */
  getEventContext?: () => EventContext
  /** Omitted when no webhook is configured. */
  toChatMessage?: ToChatMessage
}

export function createStore({
  database,
  now,
  clock = createDatabaseClock(now),
  groupSettings = 'direct',
  onEvent,
  onDrop = () => undefined,
  onDoneEventDrop = () => undefined,
  toChatMessage,
  getEventContext = () => NO_EVENT_CONTEXT,
}: Options): Store {
  const currentDate = (): Date => new Date(clock.now())
  const rosterOptions = (): RosterOptions => ({ now: currentDate(), groupSettings })
  const read = <T>(work: (db: Db) => Promise<T>): Promise<T> => database.run('read', work)
  const grantCache = createGrantCache(database, now, clock.now)
  const transact = createTransact({ database, clock, onEvent, toChatMessage })
  const writeBuffer = createWriteBuffer({
    database,
    storeBatch: (batch) => storeBufferedWrites(batch, { transact, clock, policy: getEventContext().policy }),
    now,
    onDrop,
  })
  const doneEventBuffer = createWriteBuffer({
    database,
    async storeBatch(batch) {
      const events = batch.filter((entry) => 'event' in entry)
      await database.run('write', (db) => appendEvents(db, events))
    },
    now,
    onDrop(writes, reason) {
      for (const entry of writes) if ('event' in entry) onDoneEventDrop(entry.event, reason)
    },
  })

  /** Runs the work as a `UnitOfWork`. */
  function write<T>(
    { policy, ...actor }: Actor,
    work: (unit: UnitOfWork) => Promise<T>,
    locks: readonly Lock[] = ['changes'],
  ): Promise<T> {
    const context = getEventContext()
    let isCacheOutdated = false
    return transact(locks, ({ db, now: at, addEvent, notify }) =>
      work({
        db,
        policy,
        actor,
        async withGrants(sighting) {
          const { identity } = sighting
          const grants = createGrantIndex(() => +at, await listActiveGrants(db, aliasesOf(identity), at))
          return { ...sighting, ...grants.forIdentity(identity) }
        },
        readHolders: async (name) => listHolders(await readPerson(db, name, { now: at, groupSettings })),
        now: at,
        recordEvent: (action, target, detail) =>
          addEvent(createEvent(actor.identity, at, { action, target, detail }, context)),
        notify,
        invalidateGrantCache: () => void (isCacheOutdated = true),
      }),
    ).finally(() => {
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
    doneEventBuffer,
    grantCache,
    requests: createRequestRepository({ read, write, currentDate }),
    reviews: createReviewRepository({ read, write }),
    outbox: createOutbox(database, currentDate),
    companyDatabase: createCompanyDatabase(database, onEvent, doneEventBuffer),
    async grant(newGrant, by) {
      const holderAliases = await read((db) => findKnownAliases(db, principalOf(newGrant)))
      return write(by, (unit) => createGrant(unit, newGrant, holderAliases), ['changes', 'grants'])
    },
    revoke: (id, by, revocation = {}) =>
      write(by, (unit) => revokeGrant(unit, id, revocation), ['changes', 'grants']),
    findActiveGrant: (id) => read((db) => findActiveGrant(db, id.toLowerCase(), currentDate())),
    findGrantEndings: (ids, at = currentDate()) => read((db) => findGrantEndings(db, ids, at)),
    listGrants: (query) =>
      read(async (db) => {
        const { items, next } = await listGrants(db, query, currentDate())
        return { items: await withHolderNames(db, items), next }
      }),
    listPeople: (search, paging) => read((db) => listPeople(db, search, paging)),
    findSearchTexts: (words) => read((db) => findSearchTexts(db, words)),
    iteratePeople,
    findPeople: (names) => read((db) => findPeople(db, names)),
    findPerson: (name) => read((db) => readPerson(db, name, rosterOptions())),
    readRoster: (scope) => read((db) => readRoster(db, scope, rosterOptions())),
    listRecentGrants: (names) => read((db) => listGrantsByHolders(db, sanitize(names), MAX_RECENT_GRANTS)),
    offboard: (offboarding, by) =>
      write(
        by,
        async (unit) => ({
          ...(await offboard(unit, offboarding)),
          person: await readPerson(unit.db, offboarding.name, rosterOptions()),
        }),
        ['visits', 'changes'],
      ),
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
