import { describe, it } from 'vitest'
import { createPostgresDatabase, lockTable, POSTGRES_URL, query, startRelay } from '../../../support/postgres'
import { openStoreInstance } from '../../../support/store-instance'
import { external, person } from '../../../support/tokens'

describe.skipIf(!POSTGRES_URL)('the write buffer', () => {
  it('stores the other visits of a batch when the database’s encoding lacks one person’s name', async (t) => {
    const url = await createPostgresDatabase("encoding 'LATIN1' template template0")
    const { visit, knownSubjects, drops } = await openStoreInstance(t, url)
    // The first visit is written alone, and the others form the next batch.
    await Promise.all(
      [person('a'), external('z@example.com', { name: '李' }), person('b'), person('c')].map(visit),
    )
    await t.expect.poll(knownSubjects).toEqual(['a', 'b', 'c'].map((name) => person(name).sub))
    t.expect(drops).toMatchObject([
      { writes: [{ identity: { email: 'z@example.com' } }], reason: t.expect.stringContaining('encoding') },
    ])
  })

  it('reports each write that does not fit in its queue, and the rest when the time to stop is up', async (t) => {
    const relay = await startRelay(await createPostgresDatabase(), 'hang')
    t.onTestFinished(relay.close)
    const { store, drops } = await openStoreInstance(t, relay.url)
    for (let index = 0; index < 5001; index++) store.writeBuffer.add({ event: { target: index } })
    await store.writeBuffer.close(Promise.resolve())
    t.expect(drops.map(({ writes, reason }) => ({ count: writes.length, reason }))).toEqual([
      { count: 1, reason: '5000 writes are already waiting for the database.' },
      { count: 5000, reason: 'The app is stopping. The database did not accept them in time.' },
    ])
  })

  it('stores the visits of 800 people who arrive 400 at once, and all find their grants without a query for each', async (t) => {
    const url = await createPostgresDatabase()
    const relay = await startRelay(url)
    t.onTestFinished(relay.close)
    const { visit, grantedRoles, expireGrantCache } = await openStoreInstance(t, relay.url)
    t.expect(await grantedRoles('p0')).toEqual([])
    await query(
      url,
      `insert into grants (email, role, reason, granted_by, created_at)
        select 'p' || i || '@example.com', 'viewer', 'Review', 'kim@example.com', now() from generate_series(0, 799) i`,
    )
    Object.assign(relay, { roundTripMs: 15, isRecording: true })
    for (const first of [0, 400]) {
      expireGrantCache()
      const names = Array.from({ length: 400 }, (_, i) => `p${first + i}`)
      const roles = await Promise.all(names.map((name) => visit(person(name)).then(() => grantedRoles(name))))
      t.expect(roles).toEqual(Array(400).fill(['viewer']))
    }
    t.expect(relay.sent.match(/"grants"\."granted_by"/g).length).toBeLessThan(80)
    await t.expect.poll(async () => (await query(url, 'select from people')).rowCount).toBe(800)
  })
})

describe.skipIf(!POSTGRES_URL).concurrent('an event that is already done', () => {
  const paid = (target) => ({
    at: new Date().toISOString(),
    actor: 'a',
    action: 'refund.paid',
    target,
    detail: {},
    policy: null,
    grantIds: [],
  })
  const storedTargets = async (url) =>
    (await query(url, 'select target from audit_events order by id')).rows.map(({ target }) => target)

  /** Each of these starts a fault, and returns the function that ends it. */
  const faults = {
    'the database hangs': (_, relay) => {
      relay.set('hang')
      return () => relay.set('up')
    },
    'the table is locked': (url) => lockTable(url, 'audit_events'),
    'the disk is full': async (url) => {
      await query(
        url,
        `create function fail() returns trigger language plpgsql as 'begin raise disk_full; end';
        create trigger fail before insert on audit_events execute function fail()`,
      )
      return () => query(url, 'drop function fail cascade')
    },
    'the answer to its commit is lost': (_, relay) => {
      relay.loseCommitAfter = /insert into "audit_events"/
      return () => {}
    },
  }

  it.for(Object.keys(faults))(
    'is stored once and in order if %s, while visits fill their queue',
    async (fault, t) => {
      const url = await createPostgresDatabase()
      const relay = await startRelay(url)
      t.onTestFinished(relay.close)
      const { store, loggedEvents, drops, advanceClock } = await openStoreInstance(t, relay.url)
      await store.migrate()
      const endFault = await faults[fault](url, relay)
      for (let index = 0; index < 5001; index++) store.writeBuffer.add({ identity: {} })
      const targets = Array.from({ length: 100 }, (_, index) => `order ${index}`)
      for (const target of targets) await store.companyDatabase.recordDoneEvent(paid(target))
      t.expect(loggedEvents.map(({ target }) => target)).toEqual(targets)
      await endFault()
      async function retry() {
        advanceClock(1000)
        await store.doneEventBuffer.retry()
        return storedTargets(url)
      }
      await t.expect.poll(retry).toEqual(targets)
      t.expect(drops).toMatchObject([{ writes: [{ identity: {} }] }])
    },
  )

  it('is stored before the call returns, even among more calls than one batch holds', async (t) => {
    const url = await createPostgresDatabase()
    const { store } = await openStoreInstance(t, url)
    await store.migrate()
    await Promise.all(Array.from({ length: 600 }, () => store.companyDatabase.recordDoneEvent(paid('order'))))
    await store.close()
    t.expect(await storedTargets(url)).toHaveLength(600)
  })
})
