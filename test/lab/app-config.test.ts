// What a fork sets in app.config.ts, and the files that it adds beside it.
import { copyFileSync, cpSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { __iconData as receipt } from 'lucide-react/icons/receipt'
import { afterAll, expect, it, onTestFinished } from 'vitest'
import { launchApp } from '../support/app'
import { kim, LAB, lee, startLab, sue } from '../support/lab'
import { copyEmptyPglite } from '../support/pglite'
import { launch } from '../support/process'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'

// The app runs in the build's folder, as it does in the container image.
const cwd = join(LAB, 'dist', 'app')
const app = await startLab(
  { IAP_POLICY_FILE: 'policy.yaml', LAB_BILLING_FAULT: 'billing.internal is down.' },
  { cwd },
)
afterAll(() => app.stop())
const linksFor = async (as) => /<nav.*<\/nav>/.exec((await app.page('/access/me', as)).body)[0]

it('pages and refusals have the company’s name and its content security policy sources', async () => {
  for (const path of ['/access/me', '/lab/tools', '/admin', '/nowhere']) {
    const { body, headers } = await app.page(path, lee)
    expect(body).toMatch(/<title>[^<]+ · Lab &[^<]+ Admin<\/title>/)
    expect(body).not.toContain('IAP Admin')
    expect(headers['content-security-policy']).toContain("img-src 'self' data: https://cdn.example.com;")
    expect(headers['content-security-policy'].match(/[\w-]+ [^;]*unsafe[^;]*/g)).toEqual([
      "style-src-attr 'unsafe-inline'",
    ])
  }
})

it('/ leads to the company’s home page for those who may open it, and the dashboard stays available', async () => {
  expect(await app.page('/', sue)).toMatchObject({ status: 307, headers: { location: '/lab/bills' } })
  for (const [path, as] of [
    ['/', lee],
    ['/access/me', sue],
  ]) {
    expect((await app.page(path, as)).text).toContain('What you can open')
  }
  expect(await linksFor(sue)).toContain('href="/access/me"')
})

it('a hidden link is shown only to admins, and its page stays open', async () => {
  expect(await linksFor(sue)).not.toContain('/audience')
  expect(await linksFor(kim)).toContain('/audience')
  expect((await app.page('/audience', sue)).status).toBe(200)
})

it('a page’s icon is beside its link in the navigation and on the dashboard, and in no script', async () => {
  const shape = receipt.node.at(-1)[1].d
  const { body } = await app.page('/access/me', sue)
  const links = body.match(/<a [^>]*href="\/lab\/bills".*?<\/a>/g)
  expect(links).toEqual([expect.stringContaining(shape), expect.stringContaining(shape)])
  const scripts = readdirSync(join(cwd, '.next', 'static'), { recursive: true, withFileTypes: true })
    .filter(({ name }) => name.endsWith('.js'))
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'utf8'))
  expect(scripts.length).toBeGreaterThan(0)
  expect(scripts.filter((text) => text.includes(shape))).toHaveLength(0)
})

it('a check runs only for Status, which shows that it fails and leaves its error to the log', async () => {
  for (const path of ['/healthz', '/access/me', '/api/me']) await app.request(path, { as: kim })
  expect((await app.request('/api/admin/status', { as: lee })).status).toBe(403)
  expect(app.stdout).not.toContain('check has run')
  const page = await app.page('/admin', kim)
  const status = await app.request('/api/admin/status', { as: kim })
  expect(page.body).toMatch(/<strong>Billing &lt;service&gt;<\/strong>.*The check failed/)
  expect(status.json).toMatchObject({
    summary: { state: 'failing', text: 'The check “Billing <service>” is failing.' },
    checks: [{ name: 'Billing <service>', failure: 'The check failed.' }],
  })
  expect(page.body + status.body).not.toContain('billing.internal')
  await app.printed(/check has run.*"ERROR".*billing.internal.*"code":"check_failed"/s)
})

it('a redirect needs a token, keeps the query, and never leads to another host', async () => {
  expect((await app.request('/old')).code).toBe('missing_token')
  const headers = { host: 'admin.example.com', 'x-forwarded-host': 'other.example' }
  expect(await app.request('/old?a=1&a=%C3%A9', { as: lee, headers })).toMatchObject({
    status: 307,
    headers: { location: '/lab/bills?from=old&a=1&a=%C3%A9' },
  })
})

it('the company’s logo and icon replace the built-in ones, and the icon needs a token', async () => {
  const { body } = await app.page('/access/me', lee)
  expect(body).toMatch(/<link rel="icon" href="\/icon.svg.*<img src="\/lab\/logo.svg"/)
  expect(body).not.toContain('data:image/svg')
  expect((await app.request('/icon.svg', { as: lee })).status).toBe(200)
  expect((await app.request('/icon.svg')).status).toBe(401)
})

it('the app awaits onStart before it listens, and stops if that throws', async () => {
  expect(app.stdout).toMatch(/The lab has started.*Listening/s)
  const failing = await startLab({ LAB_FAULT: 'Set ORDERS_URL.' }, { start: launchApp })
  expect(await failing.exited).toBe(1)
  expect(failing.stderr).toContain('onStart in app.config.ts failed: Set ORDERS_URL.')
  expect(failing.stdout).not.toContain('Listening')
})

it('the build’s start of the app, which fills the compile cache, does not run onStart', async () => {
  expect(app.stderr).toContain('onStart has run')
  const step = launch(process.execPath, ['--import', 'tsx', 'scripts/fill-compile-cache.ts'], { cwd: LAB })
  expect({ code: await step.exited, stderr: step.stderr }).toEqual({ code: 0, stderr: '' })
})

it('the build includes policy.yaml, and the app warns when it is not used', async () => {
  expect(await app.roles(person('bo'))).toEqual(['billing'])
  const withoutPolicy = await startLab({ IAP_POLICY_FILE: '' }, { cwd })
  onTestFinished(() => withoutPolicy.stop())
  expect(withoutPolicy.stdout).toMatch(/"WARNING".*Set IAP_POLICY_FILE=policy.yaml/)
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
  expect(await demo.exited).toBe(1)
  expect(demo.stderr).toContain('failed: From the file.')
})
