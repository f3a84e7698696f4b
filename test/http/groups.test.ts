import { afterAll, expect, it } from 'vitest'
import { startApp } from '../support/app'
import { scratchFolder } from '../support/servers'
import { external, person } from '../support/tokens'

const folder = scratchFolder()
const policy =
  'version: 1\nroles:\n  viewer: { allow: [{ domain: example.com }] }\n  auditor: { allow: [{ group: security@example.com }] }'
let groupsAnswer = () => [200, { memberships: [{ groupKey: { id: 'security@example.com' } }] }]
const googleAnswer = (url) =>
  url.pathname.endsWith('/token') ? [200, { access_token: 'secret-token', expires_in: 3600 }] : groupsAnswer()
const app = await startApp(
  {
    IAP_POLICY_FILE: folder.write('policy.yaml', policy),
    IAP_GROUPS: 'nested',
    IAP_GROUPS_CUSTOMER: 'C03abc123',
  },
  { googleAnswer },
)
afterAll(() => app.stop().then(folder.remove))

it('a group gives a role, after one lookup, and the dashboard names it', async () => {
  const [policyPage, dashboard] = await Promise.all(
    ['/admin/policy', '/access/me'].map((path) => app.page(path, person('ana'))),
  )
  expect(policyPage.status).toBe(200)
  expect(dashboard.text).toContain('rule for group security@example.com')
  expect(app.google.requests.map(({ url }) => url.pathname.split(/[/:]/).at(-1))).toEqual([
    'token',
    'searchTransitiveGroups',
  ])
  expect(app.google.requests[1].url.searchParams.get('query')).toMatch(
    /in labels && parent == 'customers\/C03abc123'$/,
  )
})

it('the what-if tester takes groups, and looks none up', async () => {
  await app.roles(person('ana'))
  const before = app.google.requests.length
  const body = { identity: { email: 'x@other.example' }, groups: ['security@example.com'] }
  expect((await app.request('/api/admin/explain', { as: person('ana'), body })).json.roles).toEqual([
    'auditor',
    'viewer',
  ])
  expect(app.google.requests).toHaveLength(before)
})

it('a failed lookup gives 503 only where a group could help, and the remedy is shown and logged', async () => {
  groupsAnswer = () => [403, { error: { message: 'Disabled', details: [{ reason: 'SERVICE_DISABLED' }] } }]
  const as = person('lee')
  expect(await app.roles(as)).toEqual(['viewer'])
  for (const path of ['/admin/policy', '/api/admin/audit']) {
    expect(await app.request(path, { as })).toMatchObject({ status: 503, code: 'groups_unavailable' })
  }
  expect((await app.request('/admin/people', { as })).code).toBe('forbidden')
  expect(
    (await app.request('/admin/policy', { as: external('lee@example.com', { email_verified: true }) })).code,
  ).toBe('forbidden')
  expect((await app.page('/admin', as)).text).toContain('gcloud services enable cloudidentity.googleapis.com')
  await app.printed(/groups_unavailable.*Enable the API/)
  expect(app.logs().find(({ severity }) => severity === 'ERROR')['@type']).toMatch(/\.ReportedErrorEvent$/)
  expect(app.stdout).not.toContain('secret-token')
})

it('“Check now” finds that lookups have recovered, although the viewer’s own groups are cached', async () => {
  const as = person('ana')
  groupsAnswer = () => [500, '']
  await app.roles(person('bo'))
  groupsAnswer = () => [200, {}]
  expect((await app.request('/api/admin/status', { as })).json.groups.isFailing).toBe(true)
  const { groups } = (await app.request('/api/admin/status/check', { as, body: {} })).json
  expect(groups).toMatchObject({ isFailing: false, checkedAt: groups.lastSuccessAt })
  expect(await app.roles(as), 'the check leaves the cache alone').toContain('auditor')
})
