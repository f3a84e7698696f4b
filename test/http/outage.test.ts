import { setTimeout as sleep } from 'node:timers/promises'
// These mostly wait for the app's own time limits, and so run side by side.
import { describe, it } from 'vitest'
import { EXAMPLE_POLICY, startApp } from '../support/app'
import { inOnePeriod } from '../support/clock'
import { createPostgresDatabase, lockTable, POSTGRES_URL, query, startRelay } from '../support/postgres'
import { external, person } from '../support/tokens'

const [kim, lee] = [person('kim'), person('lee')]
const body = { email: 'lee@example.com', role: 'viewer', reason: 'Review' }

async function start({ onTestFinished }, DATABASE_URL, env) {
  const app = await startApp({ DATABASE_URL, IAP_ADMINS: 'kim@example.com', ...env })
  onTestFinished(() => app.stop('SIGKILL'))
  return app
}

async function startBehindRelay(t, url, state, env) {
  const relay = await startRelay(url, state)
  t.onTestFinished(relay.close)
  return { relay, app: await start(t, relay.url, env) }
}

const denials = (app) => app.logs().filter(({ audit }) => audit?.action === 'access.denied')

async function expectDegraded(t, app) {
  t.expect((await app.request('/healthz')).status).toBe(200)
  t.expect(await app.request('/api/admin/grants', { as: kim, body })).toMatchObject({
    status: 503,
    code: 'store_unavailable',
  })
  t.expect((await app.request('/api/admin/audit?format=csv', { as: kim })).code).toBe('store_unavailable')
  // A copy of the grants is trusted for a few seconds more.
  await t.expect
    .poll(async () => (await app.request('/api/me', { as: lee })).json)
    .toMatchObject({ roles: [], areGrantsUnknown: true })
  const refused = await Promise.all(
    ['/admin', '/api/admin/status'].map((path) => app.request(path, { as: lee })),
  )
  t.expect(refused).toMatchObject(Array(2).fill({ status: 503, code: 'store_unavailable' }))
  t.expect(denials(app)).toEqual([])
  t.expect(await app.page('/access/me', kim)).toMatchObject({
    status: 200,
    body: t.expect.stringContaining('database is not available'),
  })
  t.expect((await app.request('/api/admin/status', { as: kim })).json.database.failure).toBeTypeOf('string')
}

describe.concurrent.each(['down', 'hang'])('a database in the state "%s"', (state) => {
  it('leaves the rest of the app working, from the start', async (t) => {
    const { app } = await startBehindRelay(t, 'postgres://app:secret@127.0.0.1/db', state)
    await expectDegraded(t, app)
    t.expect(app.stdout + app.stderr).not.toContain('secret')
  })

  it.skipIf(!POSTGRES_URL)('is recovered from without a restart, at the start and later', async (t) => {
    const { app, relay } = await startBehindRelay(t, await createPostgresDatabase(), state)
    await expectDegraded(t, app)
    relay.set('up')
    await t.expect
      .poll(async () => (await app.request('/api/admin/grants', { as: kim, body })).status)
      .toBe(201)
    await t.expect.poll(() => app.roles(lee)).toEqual(['viewer'])

    relay.set(state)
    await expectDegraded(t, app)
    await app.roles(person('meanwhile'))
    relay.set('up')
    await t.expect.poll(() => app.roles(lee)).toEqual(['viewer'])
    const seen = async () =>
      (await app.request('/api/admin/audit?person=meanwhile@example.com', { as: kim })).json.events
    await t.expect.poll(seen).toHaveLength(1)
  })
})

describe.concurrent.skipIf(!POSTGRES_URL)('somebody who holds a grant is served', () => {
  async function startWithGrant(t) {
    const url = await createPostgresDatabase()
    const { app, relay } = await startBehindRelay(t, url)
    await t.expect
      .poll(async () => (await app.request('/api/admin/grants', { as: kim, body })).status)
      .toBe(201)
    const expectServed = async (server = app) => {
      const answers = await Promise.all(
        ['/admin', '/api/admin/status'].map((path) => server.request(path, { as: lee })),
      )
      t.expect([answers.map(({ status }) => status), denials(server)]).toEqual([[200, 200], []])
      return answers[1].json
    }
    await expectServed()
    return { url, app, relay, expectServed }
  }
  /** Until the instance no longer trusts its copy of the grants. */
  const idle = () => sleep(4200)

  it('when a new connection takes 1.2 s, at the start and later', async (t) => {
    const { relay, expectServed } = await startWithGrant(t)
    relay.connectMs = 1200
    const second = await start(t, relay.url)
    await expectServed(second)
    relay.set('down')
    relay.set('up')
    await idle()
    await expectServed(second)
  })

  it.for([
    ['was reset in the middle of a read', (relay) => (relay.cutAt = /iap_admin_grant_changes/)],
    ['was reset at its next use', (relay) => (relay.cutAt = /begin/)],
    ['was forgotten by a firewall', (relay) => relay.forget()],
  ])('when a pooled connection %s', async ([, harm], t) => {
    const { app, relay, expectServed } = await startWithGrant(t)
    await idle()
    harm(relay)
    t.expect((await expectServed()).database.failure).toBeNull()
    t.expect(relay.cutAt).toBeNull()
    t.expect(
      (await app.request('/api/admin/grants', { as: kim, body: { ...body, role: 'auditor' } })).status,
    ).toBe(201)
    t.expect(app.stdout).not.toContain('database_failed')
  })

  it.for(['down', 'hang'])(
    'when the database came back from "%s" while the process was frozen',
    async (state, t) => {
      const { app, relay, expectServed } = await startWithGrant(t)
      relay.set(state)
      await t.expect.poll(() => app.roles(lee)).toEqual([])
      process.kill(app.pid, 'SIGSTOP')
      relay.set('up')
      await sleep(1500)
      const served = expectServed()
      process.kill(app.pid, 'SIGCONT')
      await served
    },
  )

  it('while lists, charts and visits wait on locks, which is no outage', async (t) => {
    const { url, app, expectServed } = await startWithGrant(t)
    const unlock = await lockTable(url, 'audit_days, audit_events, people')
    t.onTestFinished(unlock)
    await idle()
    const charts = Promise.all(
      ['audit/days', 'audit', 'people', 'audit/days'].map((path) =>
        app.request(`/api/admin/${path}`, { as: kim }),
      ),
    )
    t.expect(await app.roles(person('newcomer'))).toEqual([])
    await expectServed()
    t.expect((await charts).map(({ code }) => code)).toEqual(Array(4).fill('store_unavailable'))
    t.expect((await expectServed()).database.failure).toBeNull()
    await unlock()
    const seen = async () =>
      (await app.request('/api/admin/audit?person=newcomer@example.com', { as: kim })).json.events
    await t.expect.poll(seen).toHaveLength(1)
  })

  it.sequential('among 800 who arrive 400 at once, without a query for each', async (t) => {
    const { url, app, relay } = await startWithGrant(t)
    await query(
      url,
      `insert into grants (email, role, reason, granted_by, created_at)
        select 'p' || i || '@example.com', 'viewer', 'Review', 'kim@example.com', now() from generate_series(0, 799) i`,
    )
    await sleep(300)
    Object.assign(relay, { roundTripMs: 15, isRecording: true })
    for (const first of [0, 400]) {
      const answers = await Promise.all(
        Array.from({ length: 400 }, (_, i) =>
          app.request('/api/admin/status', { as: person(`p${first + i}`) }),
        ),
      )
      t.expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]))
    }
    t.expect(relay.sent.match(/"grants"\."granted_by"/g).length).toBeLessThan(80)
    await t.expect
      .poll(async () => (await query(url, "select from people where actor like 'p%'")).rowCount)
      .toBe(800)
  })

  it('on another instance, as soon as it was granted', async (t) => {
    const { url, app } = await startWithGrant(t)
    const other = await start(t, url)
    t.expect((await other.request('/admin/policy', { as: lee })).status).toBe(403)
    await app.request('/api/admin/grants', { as: kim, body: { ...body, role: 'auditor' } })
    await sleep(300)
    t.expect((await other.request('/admin/policy', { as: lee })).status).toBe(200)
  })
})

it('somebody whom no grant could help gets 403 in an outage too', async (t) => {
  const { app } = await startBehindRelay(t, 'postgres://127.0.0.1/db', 'down', {
    IAP_POLICY_FILE: EXAMPLE_POLICY,
  })
  t.expect((await app.request('/admin/people', { as: external('max@example.com') })).code).toBe('forbidden')
})

describe.concurrent.skipIf(!POSTGRES_URL)('on one PostgreSQL', () => {
  it('two instances start together, and share grants and revocations', async (t) => {
    await inOnePeriod()
    const url = await createPostgresDatabase()
    const apps = await Promise.all([start(t, url), start(t, url)])
    for (const app of apps) {
      await t.expect.poll(async () => (await app.request('/api/admin/grants', { as: kim })).status).toBe(200)
    }

    const answers = await Promise.all(
      [...apps, ...apps].map((app) => app.request('/api/admin/grants', { as: kim, body })),
    )
    t.expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409])
    for (const app of apps) await t.expect.poll(() => app.roles(lee)).toEqual(['viewer'])

    const { id } = answers.find(({ status }) => status === 201).json
    await apps[0].request(`/api/admin/grants/${id}`, { as: kim, method: 'DELETE' })
    await t.expect.poll(() => apps[1].roles(lee)).toEqual([])
    t.expect((await query(url, "select from audit_events where action = 'person.seen'")).rowCount).toBe(2)
  })

  it('the app connects by socket, as to Cloud SQL', async (t) => {
    const url = new URL(await createPostgresDatabase())
    const { rows } = await query(url.href, 'show unix_socket_directories')
    const [folder] = rows[0].unix_socket_directories.split(',')
    const app = await start(
      t,
      `postgres://${url.username}:unused@${url.pathname}?host=${folder}&port=${url.port}`,
    )
    await t.expect
      .poll(async () => (await app.request('/api/admin/grants', { as: kim, body })).status)
      .toBe(201)
  })
})
