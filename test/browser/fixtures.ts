import { resolve } from 'node:path'
import AxeBuilder from '@axe-core/playwright'
import { test as base, expect } from '@playwright/test'
import { launch, LEAN, ROOT } from '../support/process'

export { expect }

export const test = base.extend({
  /** Choose others with `test.use({ policy: 'policy.yaml' })`. */
  policy: ['policy.example.yaml', { option: true, scope: 'worker' }],
  root: ['.', { option: true, scope: 'worker' }],

  /** The real demo: the production build behind the local IAP. */
  demo: [
    async ({ policy, root }, use) => {
      const args = [...LEAN, 'dist/cli.js', 'demo', '--port', '0', '--policy', policy]
      // So that it reads .env.test, and not .env.local.
      const demo = launch(process.execPath, args, { cwd: resolve(ROOT, root), env: { NODE_ENV: 'test' } })
      await use((await demo.printed(/Open (\S+)/))[1])
      await demo.stop()
    },
    { scope: 'worker', timeout: 120_000 },
  ],
  baseURL: ({ demo }, use) => use(demo),

  /** Calls the API as somebody else: `await api('sam', '/api/requests', body)`. */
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

  /** Fails a test on any other console error or warning, CSP violations among them, or outside request. */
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
      expect(errors.filter((text) => !isExpected(text))).toEqual([])
    },
    { auto: true },
  ],
})

/** Waits for the first request of the page's own scripts, which shows that they have taken over. */
export async function open(page, path) {
  await Promise.all([page.waitForResponse('**/api/me'), page.goto(path)])
}

export const signIn = (page, id, path = '/') => open(page, `/_iap/sign-in?as=${id}&next=${path}`)

export const card = (page, name) => page.getByRole('region', { name, exact: true })

export async function expectAccessible(page, options) {
  await expect(page.getByText('Loading…')).toHaveCount(0)
  // Loaded once for each document, and run in one pass, as no page has a frame.
  const axeSource = (await page.evaluate(() => 'axe' in window)) ? ';' : undefined
  const { violations } = await new AxeBuilder({ page, axeSource })
    .setLegacyMode()
    .options({ resultTypes: ['violations'], ...options })
    .analyze()
  expect(violations.map(({ id, nodes }) => `${page.url()} ${id}: ${nodes[0].html}`)).toEqual([])
  expect(await page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBeLessThanOrEqual(0)
}

/** Moves the page's clock on, until its polls have made something so. Needs `page.clock.install()`. */
export function polled(page, assertion) {
  return expect(async () => {
    await page.clock.fastForward(31_000)
    await assertion(expect.configure({ timeout: 700 }))
  }).toPass({ timeout: 60_000, intervals: [0] })
}
