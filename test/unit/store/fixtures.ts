// Runs the store's tests on PGlite and on PostgreSQL. Each test starts with empty tables, a new store and the
// clock at START. The exported variables always belong to the current test, so these tests cannot be concurrent.
import { afterAll, beforeAll, beforeEach, describe } from 'vitest'
import { appendEvents } from '@/lib/store/audit/event-queries'
import { createDatabaseClock } from '@/lib/store/db/clock'
import { recordVisits } from '@/lib/store/people/visits'
import { createStore } from '@/lib/store/store'
import { POSTGRES_URL } from '../../support/postgres'
import { actor, openDatabase } from '../../support/store'
import { identityOf, person } from '../../support/tokens'

export const START = Date.UTC(2030, 0, 15, 12)
export const [kim, lee] = [identityOf(person('kim')), identityOf(person('lee'))]
export const admin = actor(kim)

/** The store reads the time from here, and a test advances it. */
export const clock = { now: START }
export let driver, database, execute, store
/** The audit events that the app would have written to its log. */
export let loggedEvents

/** Defines the tests once for each database. `defineTests` is given 'pglite' or 'postgres'. */
export function describeOnEachDatabase(title, defineTests) {
  for (const kind of ['pglite', 'postgres']) {
    describe.skipIf(kind === 'postgres' && !POSTGRES_URL)(`on ${kind}, ${title}`, () => {
      let close
      beforeAll(async () => {
        ;({ driver, database, execute, close } = await openDatabase(kind))
      })
      beforeEach(resetStore)
      afterAll(() => close())
      defineTests(kind)
    })
  }
}

export async function resetStore() {
  // TRUNCATE makes new files for each table and index, which takes longer than deleting a few rows.
  const tables = [
    'people',
    'grants',
    'audit_events',
    'audit_days',
    'iap_admin_requests',
    'iap_admin_notices',
    'iap_admin_names',
    'iap_admin_offboarded_names',
    'iap_admin_reviews',
    'iap_admin_open_reviews',
  ]
  await driver.transact('write', (_, runScript) =>
    runScript(tables.map((table) => `delete from ${table}`).join(';')),
  )
  clock.now = START
  loggedEvents = []
  store = createInstance()
}

/** Creates the store of one more instance of the app, with its own grant cache. */
export const createInstance = () =>
  createStore({
    database,
    now: () => clock.now,
    clock: createDatabaseClock(() => clock.now, true),
    onEvent: (event) => loggedEvents.push(event),
    toChatMessage: ({ status, kind }) => ({ text: status ?? kind, isUrgent: false, principals: [] }),
  })

/** Returns the first column of a query's result. */
export const selectColumn = async (text) => (await execute(text)).rows.map((row) => Object.values(row)[0])

export const grantToLee = (more) => ({
  to: { email: 'Lee@example.com' },
  role: 'auditor',
  reason: 'Review',
  expiresAt: null,
  ...more,
})

export const eventAt = (at, more) => ({
  event: {
    at: new Date(at).toISOString(),
    actor: 'a@example.com',
    action: 'person.seen',
    target: 't',
    detail: {},
    policy: null,
    grantIds: [],
    ...more,
  },
})

export const addEvents = (events) => database.run('write', (db) => appendEvents(db, events))

export const listEvents = async (filter = {}) => (await store.listEvents(filter, { limit: 200 })).items

export async function listEveryPage(filter, limit, cursor) {
  const { items, next } = await store.listEvents(filter, { cursor, limit })
  return next === null ? items : items.concat(await listEveryPage(filter, limit, next))
}

export const grantedRoles = async (identity) =>
  (await store.grantCache.getFresh(clock.now)).forIdentity(identity).grants.map(({ role }) => role)

export async function visit(...identities) {
  await database.run('write', (db) =>
    recordVisits(
      db,
      identities.map((identity) => ({ identity, groups: null, at: new Date(clock.now) })),
      new Date(clock.now),
    ),
  )
}
