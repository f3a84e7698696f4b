import { setTimeout as sleep } from 'node:timers/promises'
import { describe, expect, it, onTestFinished } from 'vitest'
import { EXAMPLE_POLICY, startApp } from '../support/app'
import { createPostgresDatabase, lockTable, POSTGRES_URL, query, startRelay } from '../support/postgres'
import { external, person } from '../support/tokens'

const [kim, lee] = [person('kim'), person('lee')]
const body = { email: 'lee@example.com', role: 'viewer', reason: 'Review' }

async function start(DATABASE_URL, env) {
  const app = await startApp({ DATABASE_URL, IAP_ADMINS: 'kim@example.com', ...env })
  onTestFinished(() => app.stop('SIGKILL'))
  return app
}

async function startBehindRelay(url, state, env) {
  const relay = await startRelay(url, state)
  onTestFinished(relay.close)
  return { relay, app: await start(relay.url, env) }
}

const denials = (app) => app.logs().filter(({ audit }) => audit?.action === 'access.denied')

async function expectDegraded(app) {
  expect((await app.request('/healthz')).status).toBe(200)
  expect(await app.request('/api/admin/grants', { as: kim, body })).toMatchObject({
    status: 503,
    code: 'store_unavailable',
  })
  expect((await app.request('/api/admin/audit?format=csv', { as: kim })).code).toBe('store_unavailable')
  // A copy of the grants is trusted for a few seconds more.
  await expect
    .poll(async () => (await app.request('/api/me', { as: lee })).json)
    .toMatchObject({ roles: [], areGrantsUnknown: true })
  const refused = await Promise.all(
    ['/admin', '/api/admin/status'].map((path) => app.request(path, { as: lee })),
  )
  expect(refused).toMatchObject(Array(2).fill({ status: 503, code: 'store_unavailable' }))
  expect(denials(app)).toEqual([])
  expect(await app.page('/', kim)).toMatchObject({
    status: 200,
    body: expect.stringContaining('database is not available'),
  })
  expect((await app.request('/api/admin/status', { as: kim })).json.database.failure).toBeTypeOf('string')
}

describe.each(['down', 'hang'])('a database in the state "%s"', (state) => {
  it('leaves the rest of the app working, from the start', async () => {
    const { app } = await startBehindRelay('postgres://app:secret@127.0.0.1/db', state)
    await expectDegraded(app)
    expect(app.stdout + app.stderr).not.toContain('secret')
  })

  it.skipIf(!POSTGRES_URL)('is recovered from without a restart, at the start and later', async () => {
    const { app, relay } = await startBehindRelay(await createPostgresDatabase(), state)
    await expectDegraded(app)
    relay.set('up')
    await expect
      .poll(async () => (await app.request('/api/admin/grants', { as: kim, body })).status)
      .toBe(201)
    await expect.poll(() => app.roles(lee)).toEqual(['viewer'])

    relay.set(state)
    await expectDegraded(app)
    await app.roles(person('meanwhile'))
    relay.set('up')
    await expect.poll(() => app.roles(lee)).toEqual(['viewer'])
    const seen = async () =>
      (await app.request('/api/admin/audit?person=meanwhile@example.com', { as: kim })).json.events
    await expect.poll(seen).toHaveLength(1)
  })
})

describe.skipIf(!POSTGRES_URL)('somebody who holds a grant is served', () => {
  async function startWithGrant() {
    const url = await createPostgresDatabase()
    const { app, relay } = await startBehindRelay(url)
    await expect
      .poll(async () => (await app.request('/api/admin/grants', { as: kim, body })).status)
      .toBe(201)
    const expectServed = async (server = app) => {
      const answers = await Promise.all(
        ['/admin', '/api/admin/status'].map((path) => server.request(path, { as: lee })),
      )
      expect([answers.map(({ status }) => status), denials(server)]).toEqual([[200, 200], []])
      return answers[1].json
    }
    await expectServed()
    return { url, app, relay, expectServed }
  }
  /** Until the instance no longer trusts its copy of the grants. */
  const idle = () => sleep(4200)

  it('when a new connection takes 1.2 s, at the start and later', async () => {
    const { relay, expectServed } = await startWithGrant()
    relay.connectMs = 1200
    const second = await start(relay.url)
    await expectServed(second)
    relay.set('down')
    relay.set('up')
    await idle()
    await expectServed(second)
  })

  it.each([
    ['was reset in the middle of a read', (relay) => (relay.cutAt = /iap_admin_grant_changes/)],
    ['was reset at its next use', (relay) => (relay.cutAt = /begin/)],
    ['was forgotten by a firewall', (relay) => relay.forget()],
  ])('when a pooled connection %s', async (_, harm) => {
    const { app, relay, expectServed } = await startWithGrant()
    await idle()
    harm(relay)
    expect((await expectServed()).database.failure).toBeNull()
    expect(relay.cutAt).toBeNull()
    expect(
      (await app.request('/api/admin/grants', { as: kim, body: { ...body, role: 'auditor' } })).status,
    ).toBe(201)
    expect(app.stdout).not.toContain('database_failed')
  })

  it.each(['down', 'hang'])(
    'when the database came back from "%s" while the process was frozen',
    async (state) => {
      const { app, relay, expectServed } = await startWithGrant()
      relay.set(state)
      await expect.poll(() => app.roles(lee)).toEqual([])
      process.kill(app.pid, 'SIGSTOP')
      relay.set('up')
      await sleep(1500)
      const served = expectServed()
      process.kill(app.pid, 'SIGCONT')
      await served
    },
  )

  it('while lists, charts and visits wait on locks, which is no outage', async () => {
    const { url, app, expectServed } = await startWithGrant()
    const unlock = await lockTable(url, 'audit_days, audit_events, people')
    onTestFinished(unlock)
    await idle()
    const charts = Promise.all(
      ['audit/days', 'audit', 'people', 'audit/days'].map((path) =>
        app.request(`/api/admin/${path}`, { as: kim }),
      ),
    )
    expect(await app.roles(person('newcomer'))).toEqual([])
    await expectServed()
    expect((await charts).map(({ code }) => code)).toEqual(Array(4).fill('store_unavailable'))
    expect((await expectServed()).database.failure).toBeNull()
    await unlock()
    const seen = async () =>
      (await app.request('/api/admin/audit?person=newcomer@example.com', { as: kim })).json.events
    await expect.poll(seen).toHaveLength(1)
  })

  it('among 800 who arrive 400 at once, without a query for each', async () => {
    const { url, app, relay } = await startWithGrant()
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
      expect(new Set(answers.map(({ status }) => status))).toEqual(new Set([200]))
    }
    expect(relay.sent.match(/"grants"\."granted_by"/g).length).toBeLessThan(80)
    await expect
      .poll(async () => (await query(url, "select from people where actor like 'p%'")).rowCount)
      .toBe(800)
  })

  it('on another instance, as soon as it was granted', async () => {
    const { url, app } = await startWithGrant()
    const other = await start(url)
    expect((await other.request('/admin/policy', { as: lee })).status).toBe(403)
    await app.request('/api/admin/grants', { as: kim, body: { ...body, role: 'auditor' } })
    await sleep(300)
    expect((await other.request('/admin/policy', { as: lee })).status).toBe(200)
  })
})

it('somebody whom no grant could help gets 403 in an outage too', async () => {
  const { app } = await startBehindRelay('postgres://127.0.0.1/db', 'down', {
    IAP_POLICY_FILE: EXAMPLE_POLICY,
  })
  expect((await app.request('/admin/people', { as: external('max@example.com') })).code).toBe('forbidden')
})

describe.skipIf(!POSTGRES_URL)('on one PostgreSQL', () => {
  it('two instances start together, and share grants and revocations', async () => {
    const url = await createPostgresDatabase()
    const apps = await Promise.all([start(url), start(url)])
    for (const app of apps) {
      await expect.poll(async () => (await app.request('/api/admin/grants', { as: kim })).status).toBe(200)
    }

    const answers = await Promise.all(
      [...apps, ...apps].map((app) => app.request('/api/admin/grants', { as: kim, body })),
    )
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409])
    for (const app of apps) await expect.poll(() => app.roles(lee)).toEqual(['viewer'])

    const { id } = answers.find(({ status }) => status === 201).json
    await apps[0].request(`/api/admin/grants/${id}`, { as: kim, method: 'DELETE' })
    await expect.poll(() => apps[1].roles(lee)).toEqual([])
    expect((await query(url, "select from audit_events where action = 'person.seen'")).rowCount).toBe(2)
  })

  it('the app connects by socket, as to Cloud SQL', async () => {
    const url = new URL(await createPostgresDatabase())
    const { rows } = await query(url.href, 'show unix_socket_directories')
    const [folder] = rows[0].unix_socket_directories.split(',')
    const app = await start(
      `postgres://${url.username}:unused@${url.pathname}?host=${folder}&port=${url.port}`,
    )
    await expect
      .poll(async () => (await app.request('/api/admin/grants', { as: kim, body })).status)
      .toBe(201)
  })
})
