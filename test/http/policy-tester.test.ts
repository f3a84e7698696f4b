import { afterAll, expect, it } from 'vitest'
import { CORP_DEVICE, external, onCorpDevice, person } from '../support/tokens'
import { ana, kim, startWithDatabase } from './fixtures'

const [VPN_1, VPN_2] = [1, 2].map((number) => `accessPolicies/${number}/accessLevels/vpn`)
const app = await startWithDatabase(`version: 1
roles:
  viewer: { allow: [{ accessLevel: [${VPN_1}, ${VPN_2}] }] }
  auditor: { allow: [{ email: ana@example.com }] }
  admin: { allow: [{ email: kim@example.com }], require: { accessLevel: ${CORP_DEVICE} } }
deny: [{ accessLevel: accessPolicies/1/accessLevels/risky }]`)
afterAll(app.close)
const explain = async (body, as = kim) => (await app.post('/api/admin/explain', body, as)).json

it.each([
  ['unknown', 'corp', 'one of corp_device, risky, vpn, or a full name'],
  ['ambiguous', 'vpn', `${VPN_1}, ${VPN_2}`],
])('lists the choices for an access level whose short name is %s', async (_, name, choices) => {
  const { fields } = await explain({ identity: { accessLevels: [name] } })
  expect(fields).toEqual({ 'identity.accessLevels.0': expect.stringContaining(choices) })
})

it.each([
  ['email', 'Kim@example.com'],
  ['account ID', kim.sub],
])('tests a person’s last visit by their %s, and accepts its own answer as input', async (_, name) => {
  await app.visit(kim)
  const result = await explain({ person: name })
  expect(result).toMatchObject({
    identity: { subject: kim.sub, accessLevels: [CORP_DEVICE] },
    groups: [],
    roles: ['admin', 'auditor', 'viewer'],
  })
  expect(await explain({ identity: result.identity, groups: result.groups })).toEqual(result)
})

it('counts grants if it is asked to, and sees a visit from another device at once', async () => {
  await app.grant('ivy@example.com', 'admin')
  const test = (withGrants) => explain({ person: 'user:ivy@example.com', withGrants })
  await app.visit(person('ivy', onCorpDevice))
  const { roles, identity } = await test(true)
  expect(roles).toContain('admin')
  expect((await explain({ identity, withGrants: true })).roles, 'from the form').toEqual(roles)
  expect((await test(undefined)).roles).toEqual([])

  expect((await app.request('/admin/people', { as: person('ivy') })).status).toBe(403)
  await expect
    .poll(async () => (await test(true)).reasons[0])
    .toMatchObject({ role: 'admin', held: false, missingAccessLevels: [CORP_DEVICE] })
})

it('tests the latest of several accounts with one email', async () => {
  const later = external('lee@example.com', { email_verified: true })
  await app.visit(person('lee'))
  await app.visit(later)
  expect((await explain({ person: 'lee@example.com' })).identity.subject).toBe(later.sub)
})

it('answers 404 for somebody who has never signed in', async () => {
  expect(await explain({ person: 'nobody@example.com' })).toMatchObject({ status: 404 })
})

it('does not show a stored identity to an auditor, who may not read people', async () => {
  expect(await explain({ person: 'kim@example.com' }, ana)).toMatchObject({ status: 403, role: 'admin' })
})
