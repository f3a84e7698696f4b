// Takes the README's screenshots from the demo, and saves them in docs/images/.
import { spawn } from 'node:child_process'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { chromium } from '@playwright/test'
import { ensureBrowser } from './install-browser.js'
import { ROOT } from './run-step.js'

/** @typedef {import('@playwright/test').Page} Page */

await ensureBrowser()
const demo = spawn(process.execPath, ['dist/cli.js', 'demo', '--port', '0', '--policy', 'policy.demo.yaml'], {
  cwd: ROOT,
  stdio: ['ignore', 'pipe', 'inherit'],
})
try {
  const baseURL = await waitForUrl()
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM_PATH })
  const page = await browser.newPage({
    baseURL,
    viewport: { width: 1200, height: 720 },
    deviceScaleFactor: 1.5,
  })
  await takeScreenshots(page).finally(() => browser.close())
} finally {
  demo.kill()
}

/** @returns {Promise<string>} */
async function waitForUrl() {
  for await (const line of createInterface(demo.stdout)) {
    const url = /Open (\S+)/.exec(line)?.[1]
    if (url) return url
  }
  throw new Error('The demo stopped before it was ready.')
}

/**
 * Follows Sam from a refusal to an approved request.
 * @param {Page} page
 */
async function takeScreenshots(page) {
  /** @type {(id: string, path: string) => Promise<unknown>} */
  const signIn = (id, path) => page.goto(`/_iap/sign-in?as=${id}&next=${path}`)
  /** @type {(name: string, expectedText: string) => Promise<void>} */
  const save = async (name, expectedText) => {
    await page.getByText(expectedText).first().waitFor()
    await page.waitForLoadState('networkidle')
    await page.screenshot({ path: join(ROOT, 'docs', 'images', `${name}.png`) })
    console.log(`Saved docs/images/${name}.png`)
  }

  await signIn('sam', '/admin/audit')
  await page.getByRole('link', { name: 'Request access' }).click()
  await page.getByLabel('Reason').fill('Checking the quarterly access review')
  await page.getByRole('button', { name: 'Send request' }).click()
  await page.getByText('is waiting').waitFor()

  await signIn('kim', '/access')
  await save('approval', 'Checking the quarterly access review')
  await page.getByRole('button', { name: 'Approve' }).click()
  await page.getByText('You approved').waitFor()

  await signIn('sam', '/access/me')
  await save('dashboard', 'Your temporary roles')
  await signIn('kim', '/admin/audit')
  await save('audit-trail', 'Checking the quarterly access review')
  await signIn('kim', '/admin/people')
  await save('people', 'sam@example.com')
}
