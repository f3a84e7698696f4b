// What a company's own Next app expects.
import { copyFileSync, cpSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, describe, expect, it, onTestFinished } from 'vitest'
import { launchApp } from '../support/app'
import { kim, LAB, lee, startLab, sue } from '../support/lab'
import { copyEmptyPglite } from '../support/pglite'
import { createPostgresDatabase, POSTGRES_URL, query } from '../support/postgres'
import { launch } from '../support/process'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'

const bo = person('bo')
const app = await startLab()
afterAll(() => app.stop())

async function start(...settings) {
  const other = await startLab(...settings)
  onTestFinished(() => other.stop())
  return other
}
const linksFor = async (as) => /<nav.*<\/nav>/.exec((await app.page('/access/me', as)).body)[0]

describe('a page for either of two roles', () => {
  it('opens for each, and shows others nothing, not even its title', async () => {
    for (const path of ['/lab/bills', '/api/lab/later']) {
      const answers = await Promise.all([bo, sue, lee].map((as) => app.request(path, { as })))
      expect(answers.map(({ status }) => status)).toEqual([200, 200, 403])
      expect(answers[2].json).toMatchObject({ role: 'billing', anyRole: ['billing', 'support'] })
    }
    const { body, text } = await app.page('/lab/bills', lee)
    expect([text, body]).toEqual([
      expect.stringContaining('the role billing or the role support'),
      expect.not.stringContaining('GATED-DATA'),
    ])
    await app.printed(/access.denied.*"role":"billing or support"/)
  })

  it('is in the navigation and the matrix for those roles only', async () => {
    expect(await linksFor(sue)).toMatch(/aria-label="Money".*Bills.*Administration/)
    expect(await linksFor(lee)).not.toContain('Bills')
    const row = /Bills.{0,200}\/lab\/bills.*?<\/tr>/.exec(
      (await app.page('/admin/policy', kim)).body.split('Pages by role')[2],
    )[0]
    expect(
      [...row.matchAll(/data-column="([^"]+)"(?:(?!<\/td>).)*Opens/g)].map(([, role]) => role).sort(),
    ).toEqual(['admin', 'billing', 'support'])
  })

  it('answers 503 while a group or a grant might open it', async () => {
    const noGroups = await start({}, { googleAnswer: () => [500, ''] })
    expect((await noGroups.request('/lab/bills', { as: lee })).code).toBe('groups_unavailable')
    const down = await start({ DATABASE_URL: 'postgres://127.0.0.1:1/db' })
    expect((await down.request('/lab/bills', { as: lee })).code).toBe('store_unavailable')
  })
})

it('leads home whoever may open it, and keeps the dashboard', async () => {
  expect(await app.page('/', sue)).toMatchObject({ status: 307, headers: { location: '/lab/bills' } })
  for (const [path, as] of [
    ['/', lee],
    ['/access/me', sue],
  ]) {
    expect((await app.page(path, as)).text).toContain('Who you are')
  }
  expect(await linksFor(sue)).toContain('href="/access/me"')
})

it('hides a link from all but admins, and leaves its page open', async () => {
  expect([(await linksFor(sue)).includes('/audience'), (await linksFor(kim)).includes('/audience')]).toEqual([
    false,
    true,
  ])
  expect((await app.page('/audience', sue)).status).toBe(200)
})

it('redirects only after the token, with the query, and never to another host', async () => {
  expect((await app.request('/old')).code).toBe('missing_token')
  const headers = { host: 'admin.example.com', 'x-forwarded-host': 'other.example' }
  expect(await app.request('/old?a=1&a=%C3%A9', { as: lee, headers })).toMatchObject({
    status: 307,
    headers: { location: '/lab/bills?from=old&a=1&a=%C3%A9' },
  })
})

it('gives a handler the address that the person used', async () => {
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

it('has the company’s logo and icon in place of ours', async () => {
  const { body } = await app.page('/access/me', lee)
  expect(body).toMatch(/<link rel="icon" href="\/icon.svg.*<img src="\/lab\/logo.svg"/)
  expect(body).not.toContain('data:image/svg')
  expect([
    (await app.request('/icon.svg', { as: lee })).status,
    (await app.request('/icon.svg')).status,
  ]).toEqual([200, 401])
})

it('shows the build’s findings on /admin, and their places to auditors only', async () => {
  expect((await app.page('/admin', kim)).text).toContain(
    'app/api/lab/open/route.ts: GET does not start by awaiting its check',
  )
  expect((await app.page('/admin', sue)).text).toMatch(/^(?!.*lab\/open).*The build found a fault/s)
})

it('awaits onStart before it listens, and stops if that throws', async () => {
  expect(app.stdout).toMatch(/The lab has started.*Listening/s)
  const failing = await startLab({ LAB_FAULT: 'Set ORDERS_URL.' }, { start: launchApp })
  expect([await failing.exited, failing.stderr, failing.stdout]).toEqual([
    1,
    expect.stringContaining('onStart in app.config.ts failed: Set ORDERS_URL.'),
    expect.not.stringContaining('Listening'),
  ])
})

it('ships policy.yaml, and warns when it is not used', async () => {
  const cwd = join(LAB, 'dist', 'app')
  expect(await (await start({ IAP_POLICY_FILE: 'policy.yaml' }, { cwd })).roles(bo)).toEqual(['billing'])
  expect((await start({ IAP_POLICY_FILE: '' }, { cwd })).stdout).toMatch(
    /"WARNING".*Set IAP_POLICY_FILE=policy.yaml/,
  )
})

it('the demo reads .env.local, but keeps its own settings', async () => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  // The command finds its root by where its own files are.
  cpSync(join(LAB, 'dist'), join(folder.path, 'dist'), {
    recursive: true,
    filter: (path) => path !== join(LAB, 'dist', 'app'),
  })
  for (const name of ['node_modules', 'dist/app']) symlinkSync(join(LAB, name), join(folder.path, name))
  for (const name of ['package.json', 'policy.yaml']) copyFileSync(join(LAB, name), join(folder.path, name))
  folder.write('.env.local', 'LAB_FAULT="From the file."\nIAP_GROUPS=wrong\nIAP_POLICY_FILE=none.yaml')
  const demo = launch(
    process.execPath,
    ['dist/cli.js', 'demo', '--port', '0', '--data', copyEmptyPglite(join(folder.path, 'data'))],
    { cwd: folder.path },
  )
  expect([await demo.exited, demo.stderr]).toEqual([1, expect.stringContaining('failed: From the file.')])
})

describe.skipIf(!POSTGRES_URL)('with a database', () => {
  const post = (server, body) => server.request('/api/lab/later', { as: sue, body })

  it('offers a request, and finishes what was passed to after() before it stops', async () => {
    const DATABASE_URL = await createPostgresDatabase()
    const server = await start({ DATABASE_URL })
    expect((await server.request('/lab/bills', { as: lee })).json.requestUrl).toBe(
      '/access?role=billing&next=%2Flab%2Fbills',
    )
    await post(server, { note: 'late' })
    expect(await server.stop()).toBe(0)
    expect((await query(DATABASE_URL, "select from lab_notes where id = 'late'")).rowCount).toBe(1)
  })

  it('logs each failed query as one line of JSON, without its values', async () => {
    const server = await start({ DATABASE_URL: await createPostgresDatabase() })
    await post(server, { note: 'SECRET-NULL', isNow: true })
    await post(server, { note: 'SECRET-NULL' })
    await server.page('/lab/bills?number=SECRET%0A%20%20at%20SECRET', sue)
    await server.stop()
    const errors = server.logs().filter(({ severity }) => severity === 'ERROR')
    expect(errors.map(({ message, path }) => [/not-null|type integer/.exec(message)?.[0], path])).toEqual([
      ['not-null', '/api/lab/later'],
      ['type integer', '/lab/bills'],
      ['not-null', undefined],
    ])
    expect([server.stderr, server.stdout]).toEqual(['', expect.not.stringMatching(/SECRET|Failing row/)])
  })
})
