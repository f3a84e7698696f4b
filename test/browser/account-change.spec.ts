// All tabs share IAP's cookie, so a sign-in in one tab changes the account of the others.
import { testWithoutChat as test } from './app-variants'
import { card, expect, expectAccessible, openDialog, polled, signIn, submitWithReason } from './fixtures'

const heading = (page) => page.getByRole('heading', { level: 1 })
const signInElsewhere = (page, id) => page.request.get(`/_iap/sign-in?as=${id}&next=/api/me`)
const CHANGED = 'The signed-in account has changed'

test.beforeEach(({ expected }) => void expected.push(/409/))

test('a poll as another account removes the first account’s data, and says why', async ({ page, api }) => {
  await api('sam', '/api/requests', { role: 'auditor', reason: 'A private reason', minutes: 60 })
  await page.clock.install()
  await signIn(page, 'sam', '/access')
  await expect(card(page, 'Your requests')).toContainText('A private reason')
  await signInElsewhere(page, 'olu')
  await polled(page, (soon) => soon(heading(page)).toHaveText(CHANGED))
  await expect(page.getByRole('main')).toContainText('now signed in as olu@example.com')
  expect(await page.locator('body').innerText()).not.toMatch(/sam@|A private reason/)
  await expectAccessible(page)

  await page.getByRole('button', { name: 'Continue with the new account' }).click()
  await expect(page.getByRole('banner')).toContainText('olu@example.com')
  await expect(card(page, 'Your requests')).not.toContainText(/A private reason|Loading/)
})

test('a form that one admin filled in is not carried out as another', async ({ page, api }) => {
  await signIn(page, 'kim', '/admin/people')
  const dialog = await openDialog(page, 'Grant role')
  await dialog.getByLabel('Email or account ID').fill('lee@example.com')
  // The polls are held back, so that the form is the first to meet the new account.
  await page.route('**/api/**', (route) => route.request().method() === 'POST' && route.continue())
  await signInElsewhere(page, 'zoe')
  const [response] = await Promise.all([
    page.waitForResponse((each) => each.request().method() === 'POST'),
    submitWithReason(page, 'Why'),
  ])
  expect(response.status()).toBe(409)
  await expect(heading(page)).toHaveText(CHANGED)
  await expect(dialog).toHaveCount(0)
  expect((await api('kim', '/api/admin/grants')).grants).toEqual([])
})

test('a link in the old tab does not open a page as the new account without a word', async ({ page }) => {
  await signIn(page, 'ana', '/audience')
  await signInElsewhere(page, 'kim')
  await page.getByRole('link', { name: 'Access requests' }).click()
  await expect(heading(page)).toHaveText(CHANGED)
})
