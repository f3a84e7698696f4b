import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { chromium } from '@playwright/test'
import { startEmulator } from '../cli/emulator/emulator'
import { findFreePort } from '../cli/util/loopback-port'
import playwrightConfig from '../playwright.config'
import { ensureBrowser } from '../scripts/install-browser.js'
import { startApp } from '../test/support/app'
import { createPostgresDatabase } from '../test/support/postgres'
import { ROOT } from '../test/support/process'
import { target } from './measure'

export const needsPostgres = true

const MINUTES = 2
/** The requests with which the page loads are over by then. */
const SETTLE_MS = 5000

const CASES = [
  { name: 'an employee', id: 'sam', isPending: false, atMost: 80 },
  { name: 'an approver', id: 'kim', isPending: false, atMost: 80 },
  { name: 'an employee with a pending request', id: 'sam', isPending: true, atMost: 415 },
  { name: 'an approver with a pending request', id: 'kim', isPending: true, atMost: 415 },
]

/**
 * Stands between the app and PostgreSQL, which ends each statement with a CommandComplete or an ErrorResponse
 * message. So `begin`, `set` and `commit` count too, also when several are sent together.
 */
async function startCounter(databaseUrl) {
  const { hostname, port } = new URL(databaseUrl)
  let statements = 0
  const server = createServer((app) => {
    const postgres = connect(Number(port), hostname)
    let unread = Buffer.alloc(0)
    postgres.on('data', (data) => {
      unread = Buffer.concat([unread, data])
      // A message is one byte for its type, and then its length.
      while (unread.length >= 5 && unread.length > unread.readUInt32BE(1)) {
        if ('CE'.includes(String.fromCharCode(unread[0]))) statements++
        unread = unread.subarray(1 + unread.readUInt32BE(1))
      }
    })
    app.on('error', () => postgres.destroy()).pipe(postgres)
    postgres.on('error', () => app.destroy()).pipe(app)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  const url = Object.assign(new URL(databaseUrl), { port: server.address().port, search: 'sslmode=disable' })
  return { url: url.href, read: () => statements, close: () => server.close() }
}

/** Each case has an app and a database of its own, so that they can all be counted at the same time. */
async function countPerMinute(browser, { id, isPending }) {
  const [counter, port] = [await startCounter(await createPostgresDatabase()), await findFreePort()]
  const iap = await startEmulator({ port: 0, upstream: new URL(`http://127.0.0.1:${port}`) })
  const app = await startApp({
    ...iap.settings,
    PORT: String(port),
    IAP_POLICY_FILE: join(ROOT, 'test', 'fixtures', 'requests.yaml'),
    DATABASE_URL: counter.url,
  })
  try {
    const page = await browser.newPage({ baseURL: iap.url })
    await page.request.get(`/_iap/sign-in?as=${id}&next=/api/me`)
    if (isPending) {
      const data = { role: 'auditor', reason: 'Review', minutes: 60 }
      await page.request.post('/api/requests', { data, failOnStatusCode: true })
    }
    await Promise.all([page.waitForResponse('**/api/requests'), page.goto('/access/me')])
    await sleep(SETTLE_MS)

    // A page that fails to poll would cost little too.
    const statuses = []
    page.on('response', (response) => statuses.push(response.status()))
    const before = counter.read()
    await sleep(MINUTES * 60_000)
    if (statuses.length === 0 || statuses.some((status) => status !== 200)) {
      throw new Error(`The page did not poll as it should. Its answers had the statuses [${statuses}].`)
    }
    return (counter.read() - before) / MINUTES
  } finally {
    await app.stop()
    iap.close()
    counter.close()
  }
}

export async function run() {
  await ensureBrowser()
  const { launchOptions } = playwrightConfig.use
  const browser = await chromium.launch({ ...launchOptions, executablePath: process.env.CHROMIUM_PATH })
  try {
    const counts = await Promise.all(CASES.map((each) => countPerMinute(browser, each)))
    console.log(`\nSQL statements a minute for one visible dashboard, counted for ${MINUTES} minutes`)
    CASES.forEach(({ name, atMost }, index) => target(name, counts[index], { atMost }))
  } finally {
    await browser.close()
  }
}
