import { afterAll, expect, it, onTestFinished } from 'vitest'
import { POLICY, startApp } from '../support/app'
import { inOnePeriod } from '../support/clock'
import { scratchFolder } from '../support/servers'
import { CORP_DEVICE, onCorpDevice, person } from '../support/tokens'
import { inDays, kim, startWithDatabase } from './fixtures'

const LIMITED_ROLES = `  payroll: { directGrants: none }
  support: { directGrants: 30d }
  lead: { includes: [support] }
`
const app = await startWithDatabase(POLICY.replace('deny:', `${LIMITED_ROLES}deny:`))
afterAll(app.close)
const grant = (body, as) => app.post('/api/admin/grants', { role: 'auditor', reason: 'Review', ...body }, as)

it('an admin grants a role to somebody who has never signed in, and revokes it', async () => {
  await inOnePeriod()
  const expiresAt = '2999-01-01T02:00:00+02:00'
  const { status, json } = await grant({ email: ' New@example.com ', role: 'billing', expiresAt })
  expect(status).toBe(201)
  expect(json).toMatchObject({ email: 'new@example.com', expiresAt: '2999-01-01T00:00:00.000Z' })
  expect(json.warnings).toEqual([expect.stringContaining('need access to IAP')])
  expect(await app.get('grants')).toEqual({
    grants: [{ ...json, warnings: undefined, warningPieces: undefined }],
    next: null,
  })
  expect(await app.roles(person('new'))).toEqual(['billing', 'viewer'])
  expect((await app.get('people?q=NEW')).people).toMatchObject([
    {
      email: 'new@example.com',
      roles: ['billing', 'viewer'],
      reasons: [{ reason: expect.stringMatching(/^Granted by kim/) }, {}],
    },
  ])

  const revoke = () => app.request(`/api/admin/grants/${json.id}`, { as: kim, method: 'DELETE' })
  expect((await revoke()).status).toBe(204)
  expect((await revoke()).status, 'a second revocation').toBe(404)
  expect(await app.roles(person('new'))).toEqual(['viewer'])
  const { events } = await app.get('audit?person=new@example.com')
  expect(events.map(({ action }) => action)).toEqual(['grant.revoked', 'person.seen', 'grant.created'])
  expect(events[0].detail).not.toHaveProperty('revokeReason')
  expect(app.logs().map(({ audit }) => audit)).toContainEqual({ ...events[2], id: undefined })
})

it('a grant is subject to `require` and `deny`, and an admin cannot grant a role to themselves', async () => {
  await grant({ email: 'temp@example.com', role: 'admin' })
  await grant({ email: 'former@example.com' })
  // A change leaves the middleware without cached grants, as an idle spell does.
  const { detail } = (await app.request('/admin/people', { as: person('temp') })).json
  expect(detail).toContain('corp_device is missing')
  expect(await app.events({ person: 'temp@example.com', action: 'access.denied' })).toMatchObject([
    { detail: { cause: expect.stringContaining('corp_device is missing') } },
  ])
  expect(await app.roles(person('temp')), 'without the access level').toEqual(['viewer'])
  expect(await app.roles(person('former'))).toEqual([])
  const temp = person('temp', onCorpDevice)
  expect(await app.roles(temp)).toContain('admin')
  expect(await grant({ subject: temp.sub, role: 'admin' }, temp)).toMatchObject({
    status: 403,
    code: 'forbidden',
  })
})

it('a grant warns of what the policy holds against somebody who has signed in', async () => {
  for (const name of ['ivy', 'former']) await app.visit(person(name))
  const warningsOf = async (email, role) => (await grant({ email, role })).json.warnings
  expect(await warningsOf('ivy@example.com', 'billing')).toEqual([])
  expect(await warningsOf('ivy@example.com', 'admin')).toEqual([expect.stringContaining('corp_device')])
  expect(await warningsOf('former@example.com', 'billing')).toEqual([expect.stringContaining('denies')])
})

it('a second grant of a role is pointed out when it is made, and before and after the first is revoked', async () => {
  const two = person('two')
  await app.visit(two)
  const { id } = (await grant({ email: two.email })).json
  const second = (await grant({ subject: two.sub })).json
  expect(second.warnings).toEqual([expect.stringContaining('has another grant of auditor')])

  const warnings = [expect.stringContaining('two@example.com still holds the role auditor')]
  expect(await app.get(`grants/${id}/revoke`)).toMatchObject({ warnings })
  const revoke = (id) => app.post(`/api/admin/grants/${id}/revoke?warnings`, { reason: 'Done' })
  expect(await revoke(id)).toMatchObject({ status: 200, json: { warnings } })
  expect((await revoke(second.id)).json).toEqual({ warnings: [] })
})

it('a revocation takes a reason, which its event keeps apart from the reason for the grant', async () => {
  const { id } = (await grant({ email: 'moved@example.com' })).json
  const path = `/api/admin/grants/${id}/revoke`
  for (const body of [{}, { reason: '\u200b' }]) {
    expect((await app.post(path, body)).json.fields).toEqual({
      reason: expect.stringContaining('Enter a reason'),
    })
  }
  expect(await app.get(`grants/${id}/revoke`)).toEqual({ warnings: [] })
  expect((await app.post(path, { reason: ' Changed teams ' })).status).toBe(204)
  expect(await app.events({ grant: id, action: 'grant.revoked' })).toMatchObject([
    { detail: { reason: 'Review', revokeReason: 'Changed teams' } },
  ])
  expect((await app.post(path, { reason: 'Again' })).status).toBe(404)
  expect((await app.get(`grants/${id}/revoke`)).status).toBe(404)
})

it('the only working admin is warned before revoking their own grant, and the status page then says that nobody is admin', async () => {
  const policy = `version: 1
roles:
  viewer: { allow: [{ domain: example.com }] }
  admin: { allow: [{ email: sam@example.com }], require: { accessLevel: ${CORP_DEVICE} } }`
  const first = await startWithDatabase(policy, { IAP_ADMINS: kim.email })
  onTestFinished(first.close)
  const { id } = (await first.grant('lee@example.com', 'admin')).json
  await first.visit(person('sam'))
  await first.stop()

  const folder = scratchFolder()
  const next = await startApp({
    DATABASE_URL: first.databaseUrl,
    IAP_POLICY_FILE: folder.write('policy.yaml', policy),
  })
  onTestFinished(() => next.stop().then(folder.remove))
  const [as, path] = [person('lee', onCorpDevice), `/api/admin/grants/${id}/revoke`]
  await expect
    .poll(async () => (await next.request(path, { as })).json, { timeout: 30_000 })
    .toMatchObject({ warnings: [expect.stringContaining('nobody will be admin')] })
  expect((await next.request(`/api/admin/person?name=${as.email}`, { as })).json.offboardingWarnings).toEqual(
    [expect.stringContaining('nobody will be admin')],
  )
  expect((await next.page('/admin', as)).text).not.toContain('Nobody is admin')
  expect((await next.request(path, { as, body: { reason: 'Leaving' } })).status).toBe(204)
  await expect.poll(async () => (await next.page('/admin', as)).text).toContain('Nobody is admin, as far as')
})

it('of several equal grants at the same time, all but one get 409', async () => {
  const answers = await Promise.all(Array.from({ length: 6 }, () => grant({ email: 'twice@example.com' })))
  expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409])
})

it.each([
  ['an unknown role', ['role'], { role: 'root' }],
  ['a blank reason', ['reason'], { reason: ' ' }],
  ['a reason of invisible characters', ['reason'], { reason: '\u200b\u3164' }],
  ['an expiry in the past', ['expiresAt'], { expiresAt: '2020-01-01T00:00:00Z' }],
  ['an expiry without a time zone', ['expiresAt'], { expiresAt: '2999-01-01T00:00' }],
  ['an expiry after the year 9999', ['expiresAt'], { expiresAt: '9999-12-31T23:59:59-12:00' }],
  ['an unknown field', ['expires'], { expires: '2999-01-01T00:00:00Z' }],
  ['an IAM member as its account ID', ['subject'], { email: undefined, subject: 'user:lee@example.com' }],
  ['a deleted account as its account ID', ['subject'], { email: undefined, subject: 'deleted:user:a@b.c' }],
  ['both an email and an account ID', ['email'], { subject: 'accounts.google.com:1' }],
  ['three errors', ['email', 'role', 'reason'], { email: 'nobody', role: undefined, reason: undefined }],
])('a grant with %s is refused, and the answer names %j', async (_, fields, body) => {
  const { status, json } = await grant({ email: 'lee@example.com', ...body })
  expect({ status, fields: Object.keys(json.fields) }).toEqual({ status: 400, fields })
})

it.each([
  ['refuses a role that is only given on request', 'payroll', 1, 403],
  ['refuses a grant of a limited role without an expiry', 'support', undefined, 400],
  ['refuses too long a grant of a role that includes a limited one', 'lead', 31, 400],
  ['allows a grant within the limit', 'lead', 29, 201],
])('`directGrants` %s', async (_, role, days, status) => {
  expect((await grant({ email: 'p@example.com', role, expiresAt: days && inDays(days) })).status).toBe(status)
})

it('the policy page says which role is only given on request', async () => {
  expect((await app.page('/admin/policy', kim)).text).toMatch(/only through a request/)
})
