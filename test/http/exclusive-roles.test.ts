import { afterAll, expect, it } from 'vitest'
import { person } from '../support/tokens'
import { ana, kim, previewPolicy, startWithDatabase } from './fixtures'
import { act, requestRole } from './request-fixtures'

const POLICY = `version: 1
roles:
  admin: { allow: [{ email: kim@example.com }] }
  auditor:
    description: Reads <b>everything</b>.
    allow: [{ email: [ana@example.com, both@example.com, unknown@example.com] }]
    request: { allow: [{ domain: example.com }] }
  creator: { allow: [{ group: finance@example.com }] }
  payroll: { allow: [{ email: ana@example.com }] }
exclusive: [[creator, payroll], [creator, auditor]]
`

function googleAnswer(url) {
  if (url.pathname.endsWith('/token')) return [200, { access_token: 'token', expires_in: 3600 }]
  const query = url.searchParams.get('query')
  if (query.includes('unknown@')) return [500, '']
  return [200, { memberships: /both@|fay@/.test(query) ? [{ groupKey: { id: 'finance@example.com' } }] : [] }]
}
const app = await startWithDatabase(POLICY, {}, { googleAnswer })
afterAll(app.close)

const inTheWay = (who) =>
  `The policy does not allow the role auditor together with the role creator, which a rule or grant gives to ${who}.`
const conflictFor = (who) => ({ status: 409, json: { code: 'conflict', detail: inTheWay(who) } })

it('a request, a grant and an approval that would create a conflict get 409, and name the role in the way', async () => {
  const [fay, lee] = [person('fay'), person('lee')]
  await app.visit(fay)
  expect(await requestRole(app, fay)).toMatchObject(conflictFor('you'))
  expect(await app.grant(fay.email, 'auditor')).toMatchObject(conflictFor(fay.email))

  const { json: request } = await requestRole(app, lee)
  const { json: grant } = await app.grant(lee.email, 'creator')
  expect((await app.request('/api/requests?view=to_decide', { as: kim })).json.requests).toMatchObject([
    { warnings: [expect.stringContaining(inTheWay(lee.email))] },
  ])
  expect(await act(app, kim, request, 'approve')).toMatchObject(conflictFor(lee.email))
  await app.request(`/api/admin/grants/${grant.id}`, { as: kim, method: 'DELETE' })
  expect((await act(app, kim, request, 'approve')).json.status).toBe('approved')
})

it('a 403 says what the role is for and which role is in the way, and offers no request', async () => {
  for (const as of [person('fay'), person('both')]) {
    const { status, json } = await app.request('/api/admin/audit', { as })
    expect(status).toBe(403)
    expect(json.detail).toContain(inTheWay('this account'))
    expect(json.roleDescriptions).toEqual({ auditor: 'Reads <b>everything</b>.' })
    expect(json.requestUrl).toBeUndefined()
    const { text } = await app.page('/admin/audit', as)
    expect(text).toContain(inTheWay('this account'))
    expect(text).toMatch(/About the role auditor\s*Reads &(lt|#60);b/)
  }
})

it('somebody whom the rules give both roles holds neither, and the review flags both', async () => {
  const both = person('both')
  await app.visit(both)
  expect(await app.roles(both)).toEqual([])
  expect(await app.entitlementsOf(both)).toEqual(
    expect.arrayContaining(['auditor conditional conflict', 'creator conditional conflict']),
  )
})

it('a preview shows who would lose a role to a new exclusion', async () => {
  await app.visit(ana)
  const { changes } = await previewPolicy(app, POLICY.replace('[creator, payroll]', '[auditor, payroll]'))
  expect(changes).toMatchObject([{ email: ana.email, gained: [], lost: ['auditor', 'payroll', 'viewer'] }])
})

it('a role that a failed group lookup might have excluded is not held, and its check answers 503', async () => {
  const as = person('unknown')
  expect(await app.roles(as)).toEqual([])
  expect(await app.request('/api/admin/audit', { as })).toMatchObject({
    status: 503,
    code: 'groups_unavailable',
  })
  expect((await app.page('/access/me', as)).text).toMatch(
    /auditorMay have the role.*together with the role creator/,
  )
})
