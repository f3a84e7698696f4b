import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, expect, it } from 'vitest'
import { DASHBOARD_PATH, PAGES } from '@/lib/server/pages'
import { APP_DIR, startApp } from '../support/app'
import { scratchFolder } from '../support/servers'
import { AUDIENCE, createKey, person } from '../support/tokens'

// A copy of the real build with its middleware taken out, as a bug in Next might skip it.
const folder = scratchFolder()
cpSync(APP_DIR, folder.path, { recursive: true })
const manifest = join(folder.path, '.next', 'server', 'functions-config-manifest.json')
chmodSync(manifest, 0o644)
writeFileSync(manifest, JSON.stringify({ version: 1, functions: {} }))
rmSync(join(folder.path, '.next', 'server', 'middleware.js'))

const app = await startApp({ IAP_ADMINS: 'kim@example.com' }, { dir: folder.path })
afterAll(() => app.stop().then(folder.remove))

const forged = createKey(app.key.kid).sign(person('kim'))
const DATA = new RegExp(`kim@example|${AUDIENCE}|${app.key.kid}|needs a database`)
const ADMIN_API = [
  ['GET', '/api/admin/status'],
  ['POST', '/api/admin/status/check'],
  ['POST', '/api/admin/explain'],
  ['GET', '/api/admin/people'],
  ['GET', '/api/admin/grants'],
  ['POST', '/api/admin/grants'],
  ['DELETE', '/api/admin/grants/1'],
  ['GET', '/api/admin/grants/1/revoke'],
  ['POST', '/api/admin/grants/1/revoke'],
  ['GET', '/api/admin/audit'],
  ['GET', '/api/admin/audit/days'],
  ['GET', '/api/admin/audit/actions'],
  ['GET', '/api/admin/audit/people'],
  ['GET', '/api/admin/audit/story'],
  ['GET', '/api/admin/person'],
  ['POST', '/api/admin/person/offboard'],
  ['GET', '/api/admin/review'],
  ['GET', '/api/admin/reviews'],
  ['POST', '/api/admin/reviews'],
  ['GET', '/api/admin/reviews/current'],
  ['GET', '/api/admin/reviews/open'],
  ['POST', '/api/admin/reviews/open'],
  ['GET', '/api/admin/reviews/1'],
  ['POST', '/api/admin/policy/preview'],
]

it('this build really lacks the middleware, which alone answers /healthz and guards assets', async () => {
  expect((await app.request('/healthz')).status).toBe(401)
  const buildId = readFileSync(join(folder.path, '.next', 'BUILD_ID'), 'utf8')
  expect((await app.request(`/_next/static/${buildId}/_buildManifest.js`)).status).toBe(200)
})

it.each(PAGES.filter(({ path }) => !path.includes('[') && (path !== '/' || path === DASHBOARD_PATH)))(
  'the page $path checks the token and the role for itself',
  async ({ path, role }) => {
    expect(await app.page(path, person('kim'))).toMatchObject({ body: expect.stringMatching(/kim@example/) })
    const refused = [[401, undefined], [401, forged], ...(role ? [[403, app.key.sign(person('lee'))]] : [])]
    for (const [status, token] of refused) {
      const page = await app.request(path, { token })
      expect(page.status).toBe(status)
      const flight = await app.request(`${path}?_rsc`, { token, headers: { rsc: '1' } })
      expect(flight.body).toContain(`NEXT_HTTP_ERROR_FALLBACK;${status}`)
      expect(page.body + flight.body).not.toMatch(DATA)
    }
  },
)

it.each([['GET', '/api/me'], ['POST', '/api/requests'], ['POST', '/api/requests/1/approve'], ...ADMIN_API])(
  '%s %s checks the token for itself',
  async (method, path) => {
    expect((await app.request(path, { method })).code).toBe('missing_token')
    expect((await app.request(path, { method, token: forged })).code).toBe('bad_signature')
  },
)

it.each(ADMIN_API)('%s %s checks the role for itself', async (method, path) => {
  expect((await app.request(path, { method, as: person('lee') })).code).toBe('forbidden')
})

it('a handler checks the origin for itself', async () => {
  const headers = { 'sec-fetch-site': 'cross-site' }
  expect((await app.request('/api/admin/explain', { as: person('kim'), body: {}, headers })).code).toBe(
    'cross_origin',
  )
})
