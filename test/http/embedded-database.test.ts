// The other HTTP tests use PostgreSQL where it is installed. This file runs each feature once on PGlite.
import { afterAll, expect, it } from 'vitest'
import { launchApp } from '../support/app'
import { inOnePeriod } from '../support/clock'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'
import { ana, BREAK_GLASS_POLICY, kim, olu, parseCsv, previewPolicy, startWithDatabase } from './fixtures'

const folder = scratchFolder()
// The folder does not exist yet, so the app creates the database itself.
const start = () => startWithDatabase(BREAK_GLASS_POLICY, { DATABASE_URL: `pglite:${folder.path}/data` })
let app = await start()
afterAll(() => app.close().then(folder.remove))

it('a grant gives its role until it is revoked, and an equal grant gets 409', async () => {
  await inOnePeriod()
  const { json: grant } = await app.grant('new@example.com')
  expect((await app.grant('new@example.com')).status).toBe(409)
  expect(await app.get('grants')).toEqual({
    grants: [{ ...grant, warnings: undefined, warningPieces: undefined }],
    next: null,
  })
  expect(await app.roles(person('new'))).toEqual(['billing', 'viewer'])
  expect((await app.get('people?q=NEW&role=billing')).people).toMatchObject([{ email: 'new@example.com' }])

  await app.request(`/api/admin/grants/${grant.id}`, { as: kim, method: 'DELETE' })
  expect(await app.roles(person('new'))).toEqual(['viewer'])
  const events = await app.events({ person: 'new@example.com' })
  expect(events.map(({ action }) => action)).toEqual(['grant.revoked', 'person.seen', 'grant.created'])
})

it('an approved request shows in the access review and in a policy preview, and offboarding ends it', async () => {
  const lee = person('lee')
  await app.visit(lee)
  const request = await app.requestRole(lee, 'billing')
  expect((await app.request('/api/requests?view=to_decide', { as: kim })).json.requests).toMatchObject([
    { id: request.id },
  ])
  await app.post(`/api/requests/${request.id}/approve`, {})
  expect(await app.entitlementsOf(lee)).toEqual(['billing holds', 'oncall break_glass', 'viewer holds'])
  const { changes } = await previewPolicy(app, BREAK_GLASS_POLICY.replace(/ {2}billing.*\n/, ''))
  expect(changes).toMatchObject([{ email: lee.email, lost: ['billing'] }])

  expect(
    (await app.post('/api/admin/person/offboard', { name: lee.email, reason: 'Left' })).json,
  ).toMatchObject({ revoked: 1 })
  expect(await app.roles(lee)).toEqual(['viewer'])
})

it('break-glass gives its role at once, and is in the audit trail’s export and daily counts', async () => {
  const { id } = await app.requestRole(olu, 'admin')
  expect(await app.roles(olu)).toContain('admin')
  const rows = parseCsv(await app.request(`/api/admin/audit?format=csv&request=${id}`, { as: ana }))
  expect(rows.map(({ action }) => action)).toEqual(['grant.created', 'request.created'])
  const { days } = await app.get(`audit/days?request=${id}`)
  expect(days.reduce((sum, { count }) => sum + count, 0)).toBe(2)
})

it.each([
  ['that another process uses', 'data', /Another process is using/],
  ['that holds other files', '', /holds other files/],
])('the app refuses to start on a folder %s', async (_, name, error) => {
  const second = await launchApp({ DATABASE_URL: `pglite:${folder.path}/${name}` })
  expect(await second.exited).toBe(1)
  expect(second.stderr).toMatch(error)
})

it('an acknowledged grant survives kill -9, and the restart records no second visit for the day', async () => {
  await inOnePeriod()
  const { json } = await app.grant('last@example.com')
  await app.close()
  app = await start()
  expect((await app.get('grants')).grants[0]).toEqual({
    ...json,
    warnings: undefined,
    warningPieces: undefined,
  })
  expect((await app.get('audit?person=last@example.com')).events).toHaveLength(1)
  const today = json.createdAt.slice(0, 10)
  expect(
    (await app.get(`audit?person=kim@example.com&action=person.seen&from=${today}`)).events,
  ).toHaveLength(1)
})
