import { describe, it } from 'vitest'
import { openPostgres } from '../../../../../lib/store/drivers/postgres/driver'
import { parsePostgresUrl } from '../../../../../lib/store/drivers/postgres/url'
import {
  createPostgresDatabase,
  lockTable,
  PGBOUNCER,
  POSTGRES_URL,
  query,
  startPgBouncer,
  startRelay,
} from '../../../../support/postgres'
import { outcome } from '../../../../support/store'
import { openStoreInstance } from '../../../../support/store-instance'
import { person } from '../../../../support/tokens'

async function createDatabaseWithDefaults(settings) {
  const url = await createPostgresDatabase()
  for (const setting of settings) {
    await query(url, `alter database ${new URL(url).pathname.slice(1)} set ${setting}`)
  }
  return url
}

describe.skipIf(!POSTGRES_URL)('the store', () => {
  it.skipIf(!PGBOUNCER)(
    'works through PgBouncer in transaction mode, and leaves no setting behind',
    async (t) => {
      const bouncer = await startPgBouncer(await createDatabaseWithDefaults(["datestyle = 'SQL, DMY'"]))
      t.onTestFinished(bouncer.stop)
      const [first, second] = [
        await openStoreInstance(t, bouncer.url),
        await openStoreInstance(t, bouncer.url),
      ]
      // Both instances migrate at once.
      await Promise.all([first, second].map(({ store }) => store.listGrants({ limit: 1 })))
      await first.expectWorking('lee')
      await second.expectWorking('ana')
      const { rows } = await query(bouncer.url, "select current_setting('statement_timeout') as value")
      t.expect(rows).toEqual([{ value: '0' }])
    },
  )

  it.for([
    ['off', 'on'],
    ['remote_apply', 'remote_apply'],
  ])('sets its time limits, and turns synchronous_commit = %s into %s', async ([byDefault, expected], t) => {
    const url = await createDatabaseWithDefaults([`synchronous_commit = ${byDefault}`])
    const driver = openPostgres(parsePostgresUrl(url, {}))
    t.onTestFinished(driver.close)
    const names = [
      'synchronous_commit',
      'statement_timeout',
      'lock_timeout',
      'idle_in_transaction_session_timeout',
    ]
    const { rows } = await driver.transact('read', (_, runScript) =>
      runScript(`select array[${names.map((name) => `current_setting('${name}')`)}] as settings`),
    )
    t.expect(rows).toEqual([{ settings: [expected, '10s', '2s', '10s'] }])
  })

  it.for([
    ['the day before the month', ["datestyle = 'SQL, DMY'"]],
    [
      'German dates, a distant time zone and LATIN1',
      ["datestyle = 'German'", "timezone = 'Pacific/Kiritimati'", "client_encoding = 'LATIN1'"],
    ],
    [
      'serializable transactions, backslash escapes and a lock timeout of 1 ms',
      [
        "default_transaction_isolation = 'serializable'",
        'standard_conforming_strings = off',
        'lock_timeout = 1',
      ],
    ],
  ])('works on a database that defaults to %s', async ([, settings], t) => {
    const { store, grant, expectWorking } = await openStoreInstance(
      t,
      await createDatabaseWithDefaults(settings),
    )
    await expectWorking()
    const outcomes = await Promise.all([1, 2, 3, 4].map(() => outcome(grant('twice', { reason: 'Zoë 李' }))))
    t.expect(outcomes.sort()).toEqual(['conflict', 'conflict', 'conflict', 'done'])
    t.expect((await store.listGrants({ limit: 1 })).items).toMatchObject([{ reason: 'Zoë 李' }])
  })
})

// These mostly wait for the driver's own time limits, and so run side by side.
describe.concurrent.skipIf(!POSTGRES_URL)('a person’s grant is found', () => {
  async function setUp(t) {
    const url = await createPostgresDatabase()
    const relay = await startRelay(url)
    t.onTestFinished(relay.close)
    const instance = await openStoreInstance(t, relay.url)
    await instance.grant('lee')
    t.expect(await instance.grantedRoles('lee')).toEqual(['viewer'])
    return { url, relay, ...instance }
  }

  it('when a new connection takes 1.2 s, at the start and later', async (t) => {
    const { relay } = await setUp(t)
    relay.connectMs = 1200
    const { grantedRoles, expireGrantCache } = await openStoreInstance(t, relay.url)
    t.expect(await grantedRoles('lee')).toEqual(['viewer'])
    relay.set('down')
    relay.set('up')
    expireGrantCache()
    t.expect(await grantedRoles('lee')).toEqual(['viewer'])
  })

  it.for([
    ['is reset in the middle of a read', (relay) => (relay.cutAt = /iap_admin_grant_changes/)],
    ['is reset at its next use', (relay) => (relay.cutAt = /begin/)],
    ['has been forgotten by a firewall', (relay) => relay.forget()],
  ])('when a pooled connection %s, which is no outage', async ([, breakConnection], t) => {
    const { relay, outages, grant, grantedRoles, expireGrantCache } = await setUp(t)
    expireGrantCache()
    breakConnection(relay)
    t.expect(await grantedRoles('lee')).toEqual(['viewer'])
    t.expect(relay.cutAt, 'the relay must have reset the connection').toBeNull()
    t.expect(await outcome(grant('lee', { role: 'auditor' }))).toBe('done')
    t.expect(outages).toEqual([])
  })

  it('while lists, charts and visits wait on locks, which is no outage', async (t) => {
    const { url, store, outages, visit, knownSubjects, grantedRoles, expireGrantCache } = await setUp(t)
    const unlock = await lockTable(url, 'audit_days, audit_events, people')
    t.onTestFinished(unlock)
    expireGrantCache()
    const reads = [
      store.countEvents({}),
      store.listEvents({}, { limit: 1 }),
      store.listPeople(undefined, { limit: 1 }),
      store.countEvents({}),
    ].map(outcome)
    await visit(person('newcomer'))
    t.expect(await grantedRoles('lee')).toEqual(['viewer'])
    t.expect(await Promise.all(reads)).toEqual(Array(4).fill('store_unavailable'))
    t.expect(await grantedRoles('lee')).toEqual(['viewer'])
    t.expect(outages).toEqual([])

    await unlock()
    await t.expect
      .poll(() => store.writeBuffer.flush().then(() => knownSubjects()))
      .toEqual([person('newcomer').sub])
  })
})
