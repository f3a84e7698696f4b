import {
  card,
  expect,
  expectAccessible,
  openDialog,
  polled,
  signIn,
  submitWithReason,
  test,
} from './fixtures'

const ENDED = 'Your session has ended'
const banner = (page, title) =>
  page.getByRole('alert').filter({ has: page.getByText(title, { exact: true }) })
const emailField = (page) => page.getByLabel('Email', { exact: true })
const showRoles = (page) => page.getByRole('button', { name: 'Show roles' }).click()
const endSession = (page) => page.request.post('/_iap/end-session')

async function renew(page) {
  const [popup] = await Promise.all([
    page.waitForEvent('popup'),
    page.getByRole('button', { name: 'Renew session' }).click(),
  ])
  return popup
}

test('a session that ends with 401 is renewed, with typed input intact', async ({ page, expected }) => {
  expected.push(/401/)
  await signIn(page, 'kim', '/admin/policy?tab=tester')
  await emailField(page).fill('lee@example.com')
  await endSession(page)
  await showRoles(page)
  await expect(banner(page, ENDED)).toBeVisible()
  await expectAccessible(page)

  const popup = await renew(page)
  await expect(banner(page, ENDED)).toHaveCount(0)
  await expect.poll(() => popup.isClosed()).toBe(true)
  await expect(emailField(page)).toHaveValue('lee@example.com')
  await showRoles(page)
  await expect(card(page, 'Result')).toContainText('domain example.com')
})

test('a session is renewed from inside a dialog, which keeps what was typed', async ({ page, expected }) => {
  expected.push(/401/)
  await signIn(page, 'kim', '/admin/people/lee@example.com')
  const dialog = await openDialog(page, 'Grant role')
  await endSession(page)
  await submitWithReason(page, 'Typed before the session ended')
  await expect(dialog).toContainText(ENDED)
  await renew(page)
  await expect(dialog).not.toContainText(ENDED)
  await expect(dialog.getByLabel('Reason')).toHaveValue('Typed before the session ended')
})

test('a session that ends with a redirect is renewed by signing in again', async ({
  page,
  context,
  expected,
}) => {
  expected.push(/401/)
  await page.clock.install()
  await signIn(page, 'kim', '/admin')
  // Without this header the local IAP redirects, as Google's may.
  await page.route('**/api/**', (route) =>
    route.continue({ headers: { ...route.request().headers(), 'x-requested-with': 'other' } }),
  )
  await context.clearCookies()
  await polled(page, (soon) => soon(banner(page, ENDED)).toBeVisible())
  await (await renew(page)).getByRole('link', { name: /Kim Lee/ }).click()
  await expect(banner(page, ENDED)).toHaveCount(0)
  await expect(page.getByRole('main').getByRole('alert')).toHaveCount(0)
})

test('a link that is clicked after the session has ended leads through the sign-in to its own URL', async ({
  page,
  expected,
}) => {
  expected.push(/401/)
  await signIn(page, 'kim', '/audience')
  await endSession(page)
  await page.getByRole('link', { name: 'People' }).click()
  await page.getByRole('link', { name: /Kim Lee/ }).click()
  await expect(page).toHaveURL('/admin/people')
})

test('the banner offers a link if the browser blocks the renewal window', async ({ page, expected }) => {
  expected.push(/401/)
  await page.addInitScript(() => (window.open = () => null))
  await signIn(page, 'kim', '/admin/policy?tab=tester')
  await endSession(page)
  await showRoles(page)
  await page.getByRole('button', { name: 'Renew session' }).click()
  await expect(page.getByRole('link', { name: 'Renew in a new tab' })).toHaveAttribute(
    'href',
    /DO_SESSION_REFRESH/,
  )
})

test('being offline is not an ended session', async ({ page, context, expected }) => {
  expected.push(/ERR_INTERNET_DISCONNECTED/)
  await signIn(page, 'kim', '/admin/policy?tab=tester')
  await context.setOffline(true)
  await showRoles(page)
  await expect(banner(page, 'You seem to be offline')).toBeVisible()
  await expect(banner(page, ENDED)).toHaveCount(0)
  await context.setOffline(false)
  await showRoles(page)
  await expect(banner(page, 'You seem to be offline')).toHaveCount(0)
})

test('the app’s own 401 is not an ended session', async ({ page, expected }) => {
  expected.push(/401/)
  await signIn(page, 'kim', '/admin/policy?tab=tester')
  const query = '?gcp-iap-mode=SECURE_TOKEN_TEST&iap-secure-token-test-type=PAST_EXPIRATION'
  await page.route('**/explain', (route) => route.continue({ url: route.request().url() + query }))
  await showRoles(page)
  await expect(banner(page, 'The token has expired')).toBeVisible()
  await expect(banner(page, ENDED)).toHaveCount(0)
})

for (const { id, identity, mode } of [
  { id: 'kim', identity: 'a Google account', mode: 'CLEAR_LOGIN_COOKIE' },
  { id: 'ravi', identity: 'a workforce identity', mode: 'CLEAR_LOGIN_COOKIE' },
  { id: 'zoe', identity: 'an Identity Platform user', mode: 'GCIP_SIGNOUT' },
]) {
  test(`${identity} signs out with IAP’s mode ${mode}`, async ({ page }) => {
    await signIn(page, id)
    await page.getByRole('button', { name: /^Account/ }).press('Enter')
    await expect(page.getByText('You stay signed in to')).toBeVisible()
    await expectAccessible(page)
    await Promise.all([
      page.waitForRequest(new RegExp(mode)),
      page.getByRole('link', { name: 'Sign out' }).click(),
    ])
    await expect(page.getByRole('heading')).toHaveText('Sign in as a sample person')
  })
}

for (const path of ['/admin/audit', '/admin/review']) {
  test(`an export from ${path} after the session has ended shows the banner, and saves nothing`, async ({
    page,
    expected,
  }) => {
    expected.push(/401/)
    const downloads = []
    page.on('download', (download) => downloads.push(download))
    await signIn(page, 'kim', path)
    await expect(page.getByText('Loading…')).toHaveCount(0)
    await endSession(page)
    await page.getByRole('link', { name: 'Export CSV' }).click()
    await expect(banner(page, ENDED)).toBeVisible()
    expect(downloads).toEqual([])
  })
}
