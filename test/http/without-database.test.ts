import { afterAll, expect, it } from 'vitest'
import { POLICY, startApp } from '../support/app'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'
import { ana, kim, parseCsv, previewPolicy } from './fixtures'
import { requestRole } from './request-fixtures'

const folder = scratchFolder()
const policy = POLICY.replace('auditor: {', 'auditor: { request: { allow: [{ domain: example.com }] },')
const app = await startApp({
  IAP_POLICY_FILE: folder.write('policy.yaml', policy),
  IAP_ADMINS: 'root@example.com',
})
afterAll(() => app.stop().then(folder.remove))

it('the pages and APIs for people and the audit trail say how to add a database', async () => {
  for (const name of ['people', 'audit']) {
    expect((await app.page(`/admin/${name}`, kim)).body).toContain('DATABASE_URL')
    expect((await app.request(`/api/admin/${name}`, { as: kim })).json).toMatchObject({
      code: 'store_unavailable',
      nextStep: expect.stringContaining('DATABASE_URL'),
    })
  }
})

it('no page links to one that needs a database, and Status says once what a database would add', async () => {
  for (const path of ['/access/me', '/admin', '/admin/policy', '/admin/review']) {
    const { body, text } = await app.page(path, kim)
    expect(body).toContain('href="/admin/review"')
    expect(body).not.toMatch(/href="\/(access["?]|admin\/(audit|people))/)
    expect(text).not.toMatch(/pending request|waiting for your approval/)
  }
  const { text } = await app.page('/admin', kim)
  expect(text.match(/Set DATABASE_URL to add/g)).toHaveLength(1)
  expect(text).not.toContain('IAP_NOTIFY_URL to announce')
})

it('no refusal offers an access request, and the page and the log say that requests need a database', async () => {
  const lee = person('lee')
  expect((await app.page('/access', lee)).body).toContain('DATABASE_URL')
  expect((await requestRole(app, lee)).code).toBe('store_unavailable')
  const { json: refusal } = await app.request('/admin/audit', { as: lee })
  expect(refusal.code).toBe('forbidden')
  expect(refusal).not.toHaveProperty('requestUrl')
  expect(app.stdout).toMatch(/"WARNING".*Nobody can request the role auditor/)
})

it('the access review lists the people whom the policy names, and its export is logged', async () => {
  const rows = parseCsv(await app.request('/api/admin/review', { as: ana }))
  expect(rows.filter(({ role }) => role === 'admin').map((row) => row.person)).toEqual([
    'kim@example.com',
    'sam@example.com',
    'root@example.com',
  ])
  await app.printed(/audit.exported.*iap:export.finished/s)
  const { text } = await app.page('/admin/review', ana)
  expect(text).toMatch(/Without a database.*kim@example.comadmin.*Not known/)
  expect(text).not.toMatch(/Start a review|Completed reviews/)
})

it('a policy preview warns that it does not know who has signed in', async () => {
  expect(await previewPolicy(app, POLICY)).toMatchObject({
    checked: 0,
    warnings: [{ message: expect.stringContaining('does not know who has signed in') }],
  })
})

it('the dashboard names the rule that gives a role, without its line number', async () => {
  expect((await app.page('/access/me', ana)).body).toMatch(/Given by the rule for email(?!.*\(line \d)/)
})
