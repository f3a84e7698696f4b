// The role checks of a fork's own pages and handlers, and the warnings about them.
import { afterAll, describe, expect, it, onTestFinished } from 'vitest'
import { kim, lee, startLab, sue } from '../support/lab'
import { person } from '../support/tokens'
import { postEvent } from './fixtures'

const bo = person('bo')
const app = await startLab()
afterAll(() => app.stop())
const linksFor = async (as) => /<nav.*<\/nav>/.exec((await app.page('/access/me', as)).body)[0]

describe('a page for either of two roles', () => {
  it('opens for each, and shows others nothing, not even its title', async () => {
    for (const path of ['/lab/bills', '/api/lab/later']) {
      const answers = await Promise.all([bo, sue, lee].map((as) => app.request(path, { as })))
      expect(answers.map(({ status }) => status)).toEqual([200, 200, 403])
      expect(answers[2].json).toMatchObject({ role: 'billing', anyRole: ['billing', 'support'] })
    }
    const { body, text } = await app.page('/lab/bills', lee)
    expect(text).toContain('the role billing or the role support')
    expect(body).not.toContain('GATED-DATA')
    await app.printed(/access.denied.*"role":"billing or support"/)
  })

  it('is in the navigation and the table of pages and roles for those roles only', async () => {
    expect(await linksFor(sue)).toMatch(/aria-label="Money".*Bills.*Administration/)
    expect(await linksFor(lee)).not.toContain('Bills')
    const row = /Bills.{0,200}\/lab\/bills.*?<\/tr>/.exec(
      (await app.page('/admin/policy', kim)).body.split('Which role opens which page')[2],
    )[0]
    expect(
      [...row.matchAll(/data-column="([^"]+)"(?:(?!<\/td>).)*Can open/g)].map(([, role]) => role).sort(),
    ).toEqual(['admin', 'billing', 'support'])
  })

  it('answers 503 while a group that might open it cannot be looked up', async () => {
    const noGroups = await startLab({}, { googleAnswer: () => [500, ''] })
    onTestFinished(() => noGroups.stop())
    expect((await noGroups.request('/lab/bills', { as: lee })).code).toBe('groups_unavailable')
  })
})

it('a handler behind route() gets the URL that the person used', async () => {
  const headers = {
    host: 'admin.example.com',
    'x-forwarded-host': 'other.example',
    'x-forwarded-proto': 'https',
  }
  expect((await app.request('/api/lab/later?a=1', { as: sue, headers })).json).toEqual(
    Array(2).fill('https://admin.example.com/api/lab/later?a=1'),
  )
  expect((await app.request('/api/lab/later', { as: sue })).json[0]).toBe(`${app.url}/api/lab/later`)
})

it('the status page shows the build’s warnings about missing checks, and their files to auditors only', async () => {
  expect((await app.page('/admin', kim)).text).toContain(
    'app/api/lab/open/route.ts: GET does not start by awaiting its check',
  )
  expect((await app.page('/admin', sue)).text).toMatch(/^(?!.*lab\/open).*The build reported a warning/s)
})

it('the status page and the log warn of roles that a handler or an action names and the policy lacks', async () => {
  await postEvent(app, { role: 'computed' })
  const { warnings } = (await app.request('/api/admin/status', { as: kim })).json
  for (const words of [
    /app\/api\/lab\/route.ts: .*no role suport/,
    /shared\/actions.ts: .*no role closer/,
    /computed/,
  ]) {
    expect(warnings).toContainEqual(expect.stringMatching(words))
    await app.printed(words)
  }
})
