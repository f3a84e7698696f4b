// All tabs share IAP's cookie, so a sign-in in one tab changes the account of the others.
import { testWithoutChat as test } from './app-variants'
import { card, expect, expectAccessible, openDialog, polled, signIn, submitWithReason } from './fixtures'

const heading = (page) => page.getByRole('heading', { level: 1 })
const signInElsewhere = (page, id) => page.request.get(`/_iap/sign-in?as=${id}&next=/api/me`)
const CHANGED = 'The signed-in account has changed'

/** Signs the page's own account in again, and returns to its tab. */
async function comeBack(page, id) {
  await signInElsewhere(page, id)
  await page.evaluate(() => dispatchEvent(new Event('focus')))
  await expect(page.getByRole('alertdialog')).toHaveCount(0)
}

test.beforeEach(({ expected }) => void expected.push(/409/))

test('a poll as another account hides the first account’s data, and says why', async ({ page, api }) => {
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

  await page.unrouteAll()
  await comeBack(page, 'kim')
  await expect(dialog.getByRole('alert')).toContainText('Another account was signed in at that moment.')
  await expect(page.locator('body')).not.toContainText('now signed in as')
  expect((await api('kim', '/api/admin/grants')).grants).toEqual([])
  await page.keyboard.press('Enter')
  await expect(dialog).toContainText('You granted viewer to lee@example.com')
})

test('a page is out of reach while another account is signed in, and then returns as it was', async ({
  page,
  context,
}) => {
  await page.clock.install()
  await signIn(page, 'sam', '/access/me')
  const title = await page.title()
  const reason = (await openDialog(page, 'Request access')).getByLabel('Reason')
  await reason.fill('Half a sent')
  await page.evaluate(() => {
    scrollTo(0, 200)
    // A component library adds its dialogs to the body.
    document.body.append(Object.assign(document.createElement('dialog'), { id: 'late', textContent: 'Late' }))
  })

  const otherTab = await context.newPage()
  await signIn(otherTab, 'olu')
  await expect(heading(page)).toHaveText(CHANGED)
  await expect(page).toHaveTitle(CHANGED)
  await page.locator('#late').evaluate((dialog) => dialog.showModal())
  for (const key of ['x', 'Enter', 'Escape', 'Escape', 'Escape', 'Tab']) await page.keyboard.press(key)
  await expect(page.getByRole('button')).toBeFocused()
  expect(await page.locator('body').ariaSnapshot()).not.toMatch(/sam@|Half a sent|Late/)
  await page.locator('#late').evaluate((dialog) => dialog.close())

  const paths = new Set()
  page.on('request', (request) => paths.add(new URL(request.url()).pathname))
  expect(await page.evaluate(async () => (await fetch('/api/requests', { method: 'POST' })).status)).toBe(409)
  await Promise.all([page.waitForResponse('**/api/me'), page.clock.fastForward('01:05')])
  expect([...paths]).toEqual(['/api/me'])

  await signIn(otherTab, 'sam')
  await expect(reason).toBeFocused()
  await expect(reason).toHaveValue('Half a sent')
  await expect(page).toHaveTitle(title)
  expect(await page.evaluate(() => scrollY)).toBe(200)
  await expect(page.locator('body')).not.toContainText('olu@')
  await page.keyboard.press('Enter')
  await expect(card(page, 'Your pending requests')).toContainText('auditor')
})

test('a link in the old tab opens no page as the new account, and works again for the first', async ({
  page,
}) => {
  await signIn(page, 'kim', '/admin/policy?tab=tester')
  const [email, link] = [
    page.getByLabel('Email', { exact: true }),
    page.getByRole('link', { name: 'People' }),
  ]
  // The router treats a page that it has seen differently.
  for (const visit of ['first', 'second']) {
    await email.fill(`${visit}@example.com`)
    await signInElsewhere(page, 'zoe')
    await link.click()
    await expect(heading(page)).toHaveText(CHANGED)
    await Promise.all([page.waitForResponse(/people.*_rsc/), comeBack(page, 'kim')])
    await page.getByRole('button', { name: 'Show roles' }).click()
    await expect(card(page, 'Result')).toContainText('domain example.com')
    await expect(email).toHaveValue(`${visit}@example.com`)
    await link.click()
    await expect(heading(page)).toHaveText('People')
    await page.goBack()
    await expect(page.locator('main[aria-busy]')).toHaveCount(0)
  }
})
