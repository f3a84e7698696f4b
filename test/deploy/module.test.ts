// Runs the real app as deploy/terraform would, and checks the module's log filters against what the app writes.
// .ci/check-deploy runs this file, and gives it the states that the module's own tests have produced.
import { randomUUID } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { isDeepStrictEqual } from 'node:util'
import { afterAll, expect, it, onTestFinished, vi } from 'vitest'
import { startApp } from '../support/app'
import { createPostgresDatabase, query, startRelay } from '../support/postgres'
import { startFake } from '../support/servers'
import { onCorpDevice, person } from '../support/tokens'

const states = readFileSync(process.env.TEST_MODULE_STATES, 'utf8').trim().split('\n').map(JSON.parse)
const resourcesOf = (run, type) =>
  states
    .find((state) => state['@testrun'] === run)
    .test_state.values.root_module.resources.filter((resource) => resource.type === type)
const containerOf = (run) =>
  resourcesOf(run, 'google_cloud_run_v2_service')[0].values.template[0].containers[0]

const chat = await startFake(() => [200, ''])
afterAll(() => chat.close())

/** Starts the app with the container's variables, and checks its probes. Secrets get the URL of the fake webhook. */
async function deploy(run, overrides, options) {
  const { env, startup_probe, liveness_probe } = containerOf(run)
  const variables = Object.fromEntries(env.map(({ name, value }) => [name, value ?? chat.url]))
  const app = await startApp({ ...variables, K_SERVICE: 'iap-admin', ...overrides }, options)
  onTestFinished(() => app.stop('SIGKILL'))
  for (const [probe] of [startup_probe, liveness_probe]) {
    expect((await app.request(probe.http_get[0].path)).status).toBe(200)
  }
  const audiences = variables.IAP_AUDIENCE.split(',')
  return Object.assign(app, { audiences, as: (name) => person(name, { ...onCorpDevice, aud: audiences[0] }) })
}

/** Stands for the Cloud SQL Auth Proxy: the module's URL leads to a server that asks its user for no password. */
async function startProxy() {
  const url = new URL(containerOf('every_option').env.find(({ name }) => name === 'DATABASE_URL').value)
  const serverUrl = await createPostgresDatabase()
  const [user, owner] = [decodeURIComponent(url.username), `owner_${randomUUID().slice(0, 8)}`]
  const { pathname } = new URL(serverUrl)
  await query(serverUrl, `create role "${user}" login`).catch(({ code }) => expect(code).toBe('42710'))
  await query(
    serverUrl,
    `create role ${owner} role "${user}"; alter database ${pathname.slice(1)} owner to ${owner}`,
  )
  const relay = await startRelay(serverUrl)
  onTestFinished(() => relay.close())
  return { relay, serverUrl, url: Object.assign(url, { port: new URL(relay.url).port, pathname }).href }
}

/** Evaluates the part of Cloud Logging's query language that the module uses, and throws at any other. */
function matches(filter, line) {
  const labels = { location: 'europe-west1', service_name: 'iap-admin' }
  const entry = { resource: { type: 'cloud_run_revision', labels }, jsonPayload: line }
  return filter.split(' AND ').every((term) => {
    const [, path, values] = /^([\w.]+)(?::\*|=\(?(true|"[^"]+"(?: OR "[^"]+")*)\)?)$/.exec(term)
    const value = read(entry, path)
    return values
      ? values.split(' OR ').some((one) => isDeepStrictEqual(JSON.parse(one), value))
      : value !== undefined
  })
}

const read = (entry, path) => path.split('.').reduce((value, key) => value?.[key], entry)

const alerts = resourcesOf('every_option', 'google_monitoring_alert_policy').map(({ index, values }) => ({
  name: index,
  ...values.conditions[0].condition_matched_log[0],
}))

/** Returns the name of an alert once for each line that it matches. Such a line has the field that it groups by. */
const listAlerts = (lines) =>
  lines.flatMap((jsonPayload) =>
    alerts
      .filter(({ filter }) => matches(filter, jsonPayload))
      .map(({ name, label_extractors: { about } }) => {
        expect(read({ jsonPayload }, /^EXTRACT\((.*)\)$/.exec(about)[1])).toBeTypeOf('string')
        return name
      }),
  )

it('admits the admin, and nobody else, with only the required inputs', async () => {
  const app = await deploy('only_the_required_inputs')
  expect(await app.roles(app.as('kim'))).toContain('admin')
  expect(await app.roles(app.as('lee'))).toEqual([])
  const aud = app.audiences[0].replace('iap-admin', 'another')
  expect((await app.request('/api/me', { as: person('kim', { aud }) })).code).toBe('wrong_audience')
  expect(listAlerts(app.logs())).toEqual([])
})

it('works with every option, and raises each alert when it should and not before', async () => {
  const proxy = await startProxy()
  const groupsOf = (url) =>
    url.search.includes('olu') ? [{ groupKey: { id: 'incident-response@example.com' } }] : []
  const googleAnswer = (url) =>
    url.pathname.endsWith('/token')
      ? [200, { access_token: 'a', expires_in: 3600 }]
      : [200, { memberships: groupsOf(url) }]
  const app = await deploy('every_option', { DATABASE_URL: proxy.url }, { googleAnswer })
  const kim = app.as('kim')
  const request = (name, role) =>
    app.request('/api/requests', { as: app.as(name), body: { role, reason: 'Why', minutes: 5 } })

  for (const aud of app.audiences) expect(await app.roles({ ...kim, aud })).toContain('admin')
  expect(app.audiences[1]).toMatch(/backendServices\/9007199254740993$/)
  expect((await request('lee', 'auditor')).status).toBe(201)
  expect((await app.request('/admin/people', { as: app.as('lee') })).status).toBe(403)
  const { warnings } = (await app.request('/api/admin/status', { as: kim })).json
  expect(warnings).toEqual([expect.stringContaining('IAP_KEYS_URL')])
  expect(listAlerts(app.logs())).toEqual([])

  expect((await request('olu', 'admin')).status).toBe(201)
  await expect.poll(() => listAlerts(app.logs())).toEqual(['emergency_access'])
  const [{ values: sink }] = resourcesOf('every_option', 'google_logging_project_sink')
  expect(app.logs().filter((line) => matches(sink.filter, line))).toEqual(
    app.logs().filter(({ message }) => message.startsWith('Audit: ')),
  )

  // The next revision has another admin, and everything that it depends on fails in turn.
  const next = await deploy('every_option', {
    DATABASE_URL: proxy.url,
    IAP_ADMINS: 'kim@example.com,bo@example.com',
  })
  const raised = new Set(['emergency_access'])
  async function expectAlert(name, cause) {
    await vi.waitFor(async () => {
      await cause?.()
      expect(listAlerts(next.logs())).toContain(name)
    }, 30_000)
    raised.add(name)
  }
  await expectAlert('policy_widened')
  await expectAlert('groups_failed', () => next.roles(kim))
  next.keys.answer = () => [500, '']
  await expectAlert('keys_failed', () => next.request('/api/admin/status/check', { as: kim, body: {} }))
  chat.answer = () => [500, '']
  await next.request('/api/admin/grants', {
    as: kim,
    body: { email: 'lee@example.com', role: 'viewer', reason: 'Why' },
  })
  await expectAlert('notifications_failed', () => next.roles(kim))
  const { json: review } = await next.request('/api/admin/reviews/open', { as: kim, body: {} })
  await query(proxy.serverUrl, `update iap_admin_open_reviews set copy = 'damaged' where id = '${review.id}'`)
  await expectAlert('server_error', () => next.request('/api/admin/reviews/open', { as: kim }))
  proxy.relay.set('down')
  await expectAlert('database_failed', () => next.roles(next.as('new')))
  await next.stop()
  await expectAlert('writes_dropped')

  expect([...raised].sort()).toEqual(alerts.map(({ name }) => name).sort())
})

it('alerts only on codes that the manual explains', () => {
  const documented = readFileSync('docs/troubleshooting.md', 'utf8')
  const codes = alerts.flatMap(
    ({ filter }) => /code=\((.*)\)/.exec(filter)?.[1].split(' OR ').map(JSON.parse) ?? [],
  )
  expect(codes.filter((code) => !documented.includes(`\`${code}\``))).toEqual([])
  expect(codes).toContain('writes_dropped')
})
