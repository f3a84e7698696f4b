import { afterAll, expect, it } from 'vitest'
import { inOnePeriod } from '../support/clock'
import { person } from '../support/tokens'
import { ana, BREAK_GLASS_POLICY, inDays, kim, olu, startWithDatabase } from './fixtures'
import { act } from './request-fixtures'

const app = await startWithDatabase(`${BREAK_GLASS_POLICY}exclusive: [[oncall, auditor]]\n`)
afterAll(app.close)
await app.requestRole(olu, 'admin')
const [breakGlassGrant] = (await app.get('grants')).grants
const kimsRequest = await app.requestRole(kim, 'billing')

/** Returns the events that record the refusal in this response. */
const eventsOf = async ({ json }) =>
  (await app.events({ action: 'iap:change.refused' })).filter(
    ({ detail }) => detail.reference === json.reference,
  )
const grantIdsOf = (as) => (as === olu ? [breakGlassGrant.id] : [])

it.each([
  ['to oneself', kim, 'kim@example.com', 'billing', null, 403],
  ['beyond a just-in-time role', olu, 'lee@example.com', 'billing', inDays(1), 403],
  ['of a role that is only given on request', kim, 'lee@example.com', 'payroll', null, 403],
  ['for longer than `directGrants` allows', kim, 'lee@example.com', 'support', inDays(31), 400],
])('a grant %s is refused and recorded', async (_, as, email, role, expiresAt, status) => {
  const response = await app.grant(email.toUpperCase(), role, { expiresAt }, as)
  expect(response.status).toBe(status)
  expect(await eventsOf(response)).toMatchObject([
    {
      actor: as.email,
      target: email,
      detail: { attempted: 'grant', role, reason: 'Why', expiresAt, cause: response.json.detail },
      grantIds: grantIdsOf(as),
    },
  ])
})

it.each([
  ['approve', 'one’s own request', kim, /their own/],
  ['reject', 'one’s own request', kim, /their own/],
  ['approve', 'with a just-in-time role', olu, /just-in-time role cannot/],
  ['reject', 'with a just-in-time role', olu, /just-in-time role cannot/],
])('an attempt to %s %s is refused and recorded', async (attempted, _, as, cause) => {
  const response = await act(app, as, kimsRequest, attempted)
  expect(response.status).toBe(403)
  expect(await eventsOf(response)).toMatchObject([
    {
      actor: as.email,
      target: kim.email,
      detail: { attempted, requestId: kimsRequest.id, role: 'billing', cause: expect.stringMatching(cause) },
      grantIds: grantIdsOf(as),
    },
  ])
})

it('anybody’s attempts on their own request, or at emergency access, are recorded once in the period', async () => {
  await inOnePeriod()
  const sue = person('sue')
  const own = await app.requestRole(sue, 'billing')
  const ask = (as, role, reason) => app.post('/api/requests', { role, reason, minutes: 10 }, as)
  for (const reason of ['First', 'Second']) {
    expect((await act(app, sue, own, 'approve')).status).toBe(403)
    for (const role of ['admin', 'payroll', reason]) expect((await ask(sue, role, reason)).status).toBe(403)
    expect((await ask(ana, 'oncall', reason)).status).toBe(409)
  }
  const attemptsOf = ({ email }) => app.events({ action: 'iap:change.refused', person: email })
  await expect
    .poll(() => attemptsOf(ana))
    .toMatchObject([{ detail: { attempted: 'break_glass', role: 'oncall' } }])
  expect(await attemptsOf(sue)).toMatchObject([
    { target: sue.email, detail: { attempted: 'break_glass', role: 'admin', reason: 'First' } },
    { detail: { attempted: 'approve', requestId: own.id, cause: expect.stringMatching(/their own/) } },
  ])
})

it('a refused grant is recorded even if its reason has characters that the database cannot store', async () => {
  expect(await eventsOf(await app.grant(kim.email, 'billing', { reason: 'a\0\ud800' }))).toHaveLength(1)
})

it('invalid input, and a decision by somebody with no approving role, are not recorded', async () => {
  expect(await eventsOf(await app.grant('nobody'))).toEqual([])
  expect(await eventsOf(await act(app, person('lee'), kimsRequest, 'approve'))).toEqual([])
})
