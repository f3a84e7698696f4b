import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { resolve } from 'node:path'
import AxeBuilder from '@axe-core/playwright'
import { test as base, expect } from '@playwright/test'
import { launch, LEAN, ROOT } from '../support/process'

export { expect }

const requireFromAxeBuilder = createRequire(createRequire(import.meta.url).resolve('@axe-core/playwright'))
const AXE_SOURCE = readFileSync(requireFromAxeBuilder.resolve('axe-core/axe.min.js'), 'utf8')

export const test = base.extend({
  /** The demo's policy file. Choose another with `test.use({ policy: 'policy.yaml' })`. */
  policy: ['policy.demo.yaml', { option: true, scope: 'worker' }],
  /** The folder of the built project whose demo runs. */
  root: ['.', { option: true, scope: 'worker' }],

  /** The processes, from `launch` or `startApp`, whose output is printed when a test fails. */
  loggedProcesses: [({}, use) => use(new Set()), { scope: 'worker' }],

  /** The URL of the real demo, which is the production build behind the local IAP. */
  demo: [
    async ({ policy, root, loggedProcesses }, use) => {
      const args = [...LEAN, 'dist/cli.js', 'demo', '--port', '0', '--policy', policy]
      // With this NODE_ENV the demo reads .env.test, and not .env.local.
      const demo = launch(process.execPath, args, { cwd: resolve(ROOT, root), env: { NODE_ENV: 'test' } })
      loggedProcesses.add(demo)
      await use((await demo.printed(/Open (\S+)/))[1])
      await demo.stop()
    },
    { scope: 'worker', timeout: 120_000 },
  ],
  baseURL: ({ demo }, use) => use(demo),

  /** Prints what the app has logged since the test began, if the test fails. */
  logOnFailure: [
    async ({ loggedProcesses }, use, testInfo) => {
      const outputBefore = new Map([...loggedProcesses].map((run) => [run, { ...run }]))
      await use()
      if (testInfo.status === testInfo.expectedStatus) return
      const log = [...loggedProcesses].flatMap((run) =>
        ['stdout', 'stderr'].map((stream) => run[stream].slice(outputBefore.get(run)?.[stream].length)),
      )
      console.log(`The app's log during "${testInfo.title}":\n${log.join('') || '(empty)'}`)
    },
    // Automatic fixtures end in reverse order, so this one also sees a failure of `watch`.
    { auto: true },
  ],

  /** Calls the API as a sample person: `await api('sam', '/api/requests', body)`. */
  api: async ({ playwright, baseURL }, use) => {
    const contexts = new Map()
    await use(async (id, path, data, method = data ? 'POST' : 'GET') => {
      if (!contexts.has(id)) {
        contexts.set(id, await playwright.request.newContext({ baseURL }))
        await contexts.get(id).get(`/_iap/sign-in?as=${id}&next=/api/me`)
      }
      const response = await contexts.get(id).fetch(path, { method, data })
      expect(response.ok(), await response.text()).toBe(true)
      return response.status() === 204 ? null : response.json()
    })
    for (const context of contexts.values()) await context.dispose()
  },

  /** Patterns for the failed or unused requests that a test causes on purpose. */
  expected: ({}, use) => use([]),

  /** Fails a test on any other console error or warning (such as a CSP violation), or outside request. */
  watch: [
    async ({ context, expected }, use) => {
      const errors = []
      context.on(
        'console',
        (message) => ['error', 'warning'].includes(message.type()) && errors.push(message.text()),
      )
      context.on('weberror', (error) => errors.push(String(error.error())))
      context.on(
        'request',
        (request) => /^http:\/\/127\.0\.0\.1:/.test(request.url()) || errors.push(request.url()),
      )
      await use()
      const isExpected = (text) =>
        /^Failed to load resource|^The resource |^RequestError: /.test(text) &&
        expected.some((pattern) => pattern.test(text))
      expect(
        errors.filter((text) => !isExpected(text)),
        'console errors and outside requests',
      ).toEqual([])
    },
    { auto: true },
  ],
})

/** Opens a page, and waits for the first request of its scripts, which shows that it is hydrated. */
export async function open(page, path) {
  await Promise.all([page.waitForResponse('**/api/me'), page.goto(path)])
}

/** A page that stayed open would go on polling for the previous account, and the app would refuse that. */
const leaveApp = (page) => page.url() === 'about:blank' || page.goto('about:blank')

export async function signIn(page, id, path = '/') {
  await leaveApp(page)
  await open(page, `/_iap/sign-in?as=${id}&next=${path}`)
}

/** Signs in without loading a page. */
export async function startSession(page, id) {
  await leaveApp(page)
  return page.request.get(`/_iap/sign-in?as=${id}&next=/api/me`)
}

export const card = (page, name) => page.getByRole('region', { name, exact: true })

/** Clicks the button that opens a dialog, and returns the dialog. */
export async function openDialog(page, buttonName) {
  await page.getByRole('button', { name: buttonName }).click()
  return page.getByRole('dialog')
}

/** Fills in the open dialog's reason, and submits it. */
export async function submitWithReason(page, reason) {
  await page.getByRole('dialog').getByLabel('Reason').fill(reason)
  await page.keyboard.press('Enter')
}

export const selectTab = (page, name) => page.getByRole('tab', { name, exact: true }).click()

/** Expects that axe finds no violation, and that the page does not scroll sideways. `options` are axe's. */
export async function expectAccessible(page, options) {
  await expect(page.getByText('Loading…')).toHaveCount(0)
  // After a click on a link, Next sets the title one render later than it shows the page.
  await expect(page).toHaveTitle(/./)
  // AxeBuilder would load axe twice for each run, so it gets an empty script and axe is loaded here.
  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(`${AXE_SOURCE};undefined`)
  // The legacy mode runs in one pass, which is enough as no page has a frame.
  const { violations } = await new AxeBuilder({ page, axeSource: ';' })
    .setLegacyMode()
    .options({ reporter: 'no-passes', resultTypes: ['violations'], ...options })
    .analyze()
  expect(violations.map(({ id, nodes }) => `${page.url()} ${id}: ${nodes[0].html}`)).toEqual([])
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)
  expect(overflow, `pixels by which ${page.url()} is wider than the window`).toBeLessThanOrEqual(0)
}

/** Advances the page's clock, so that it polls, until the assertion holds. Needs `page.clock.install()`. */
export function polled(page, assertion) {
  return expect(async () => {
    await page.clock.fastForward(31_000)
    await assertion(expect.configure({ timeout: 700 }))
  }).toPass({ timeout: 60_000, intervals: [0] })
}
