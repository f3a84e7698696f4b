import { testWithoutChat as test } from './app-variants'
import { EVERY_PATH } from './built-in-paths'
import { card, expect, selectTab, startSession, submitWithReason } from './fixtures'

/** Holds back the page's scripts, and returns the function that lets them load. */
async function holdScripts(page) {
  let release
  const released = new Promise((resolve) => (release = resolve))
  await page.route('**/_next/static/**/*.js', (route) => released.then(() => route.continue()))
  return release
}

test('before a page’s scripts have run, its controls are disabled and no form would submit by GET', async ({
  page,
}) => {
  await startSession(page, 'kim')
  await page.route('**/_next/static/**/*.js', (route) =>
    route.fulfill({ contentType: 'text/javascript', body: '' }),
  )
  for (const path of EVERY_PATH) {
    await page.goto(path)
    const usable = page.locator('main :is(input, select, textarea, button):enabled, form:not([method=post])')
    // The review's search is meant to be a GET, and works without scripts.
    const markup = await usable.evaluateAll((elements) =>
      elements
        .filter((element) => !element.closest('form[action="/admin/review"]'))
        .map((element) => element.outerHTML),
    )
    expect(markup, `enabled controls and GET forms on ${path}`).toEqual([])
  }
})

test('a request that is begun while the page loads is sent as it was filled in', async ({ page, api }) => {
  await startSession(page, 'olu')
  const release = await holdScripts(page)
  await page.goto('/access?role=auditor&next=/admin/audit', { waitUntil: 'commit' })
  await expect(page.getByRole('button', { name: 'Request access' })).toBeDisabled()
  const choosing = page.getByRole('dialog').getByLabel('Role').selectOption('payroll')
  release()
  await choosing
  await submitWithReason(page, 'Month end')
  await expect(page.getByRole('main')).toContainText('Your request for the role payroll is waiting')
  await expect(page).toHaveURL('/access?role=auditor&next=/admin/audit')
  expect((await api('olu', '/api/requests')).requests[0]).toMatchObject({
    role: 'payroll',
    reason: 'Month end',
  })
})

test('tabs and the account menu work without scripts', async ({ page }) => {
  await startSession(page, 'kim')
  await page.route('**/_next/static/**/*.js', (route) =>
    route.fulfill({ contentType: 'text/javascript', body: '' }),
  )
  await page.goto('/admin/policy')
  await selectTab(page, 'Pages')
  await expect(card(page, 'Which role opens which page')).toBeVisible()
  await page.getByRole('button', { name: /^Account/ }).click()
  await expect(page.getByRole('link', { name: 'Sign out' })).toBeVisible()
})

test('a click on a tab counts at the very moment at which the page is hydrated', async ({ page }) => {
  await startSession(page, 'kim')
  // Next first writes to the history while React commits the page, and watches the history only afterwards.
  await page.addInitScript(() => {
    const { replaceState } = History.prototype
    History.prototype.replaceState = function (...args) {
      History.prototype.replaceState = replaceState
      if (!location.search) queueMicrotask(() => document.querySelector('[href="?tab=pages"]').click())
      replaceState.apply(this, args)
    }
  })
  await page.goto('/admin/policy', { waitUntil: 'commit' })
  await expect(card(page, 'Which role opens which page')).toBeVisible()
})
