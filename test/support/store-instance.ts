import { createDatabase } from '../../lib/store/db/database'
import { createStore } from '../../lib/store/store'
import { actor, driverFor } from './store'
import { identityOf, person } from './tokens'

const EXPIRES_AT = '2099-03-04T05:06:07.089Z'

/**
 * Opens the store on PostgreSQL as an instance of the app does, for the length of one test. This has the real
 * driver, pool and grant cache without the cost of starting the app, and a clock that the test can advance.
 *
 * It takes the test's context. Vitest then counts only the assertions of `t.expect`, so use that in the test.
 */
export async function openStoreInstance({ expect, onTestFinished }, url) {
  let clockOffsetMs = 0
  const now = () => Date.now() + clockOffsetMs
  const outages = []
  const database = createDatabase({
    driver: await driverFor(url),
    onOutage: (failure) => outages.push(failure),
  })
  const [drops, loggedEvents] = [[], []]
  const store = createStore({
    database,
    now,
    onEvent: (event, fields) => loggedEvents.push({ ...event, ...fields }),
    onDrop: (writes, reason) => drops.push({ writes, reason }),
  })
  onTestFinished(() => database.close())

  const grant = (name, fields) =>
    store.grant(
      {
        to: { email: `${name}@example.com` },
        role: 'viewer',
        reason: 'Review',
        expiresAt: new Date(EXPIRES_AT),
        ...fields,
      },
      actor(identityOf(person('kim'))),
    )

  /** Returns undefined if the database does not answer. */
  async function grantedRoles(name) {
    const grants = await store.grantCache.getFresh(now())
    return grants?.forIdentity(identityOf(person(name))).grants.map(({ role }) => role)
  }

  /** Checks a new grant, the role that it gives, and every list that holds one of its times. */
  async function expectWorking(name = 'lee') {
    const created = await grant(name)
    expect(created.expiresAt).toBe(EXPIRES_AT)
    expect(await grantedRoles(name)).toEqual(['viewer'])
    expect((await store.listGrants({ limit: 1 })).items).toEqual([created])
    const filter = { action: 'grant.created' }
    expect((await store.listEvents(filter, { limit: 1 })).items).toMatchObject([{ at: created.createdAt }])
    const { days } = await store.countEvents(filter)
    expect(days.find(({ day }) => day === created.createdAt.slice(0, 10)).count).toBeGreaterThan(0)
  }

  return {
    store,
    /** Everything that the app would have logged about outages. */
    outages,
    drops,
    loggedEvents,
    grant,
    grantedRoles,
    expectWorking,
    visit(claims) {
      store.writeBuffer.add({ identity: identityOf(claims), groups: null, at: new Date(now()) })
      return store.writeBuffer.flush()
    },
    knownSubjects: async () =>
      (await store.listPeople(undefined, { limit: 10 })).items.map(({ identity }) => identity.subject).sort(),
    advanceClock(ms) {
      clockOffsetMs += ms
    },
    /** Advances the clock until the grant cache is too old to be trusted. */
    expireGrantCache() {
      clockOffsetMs += 4200
    },
  }
}
