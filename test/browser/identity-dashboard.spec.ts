import { linksAmong } from '../support/links'
import { external } from '../support/tokens'
import { testWithoutIap } from './app-variants'
import { NAVIGATION_PATHS } from './built-in-paths'
import { card, expect, expectAccessible, open, signIn, test } from './fixtures'

test.use({ timezoneId: 'Asia/Kolkata' })

test('a person signs in by keyboard, and the dashboard shows their identity, roles and token', async ({
  page,
}) => {
  await page.goto('/access/me')
  await expectAccessible(page)
  // A fork's own sample people come first.
  const names = await page.getByRole('link').allTextContents()
  for (let stops = names.findIndex((name) => name.includes('Kim Lee')); stops >= 0; stops--) {
    await page.keyboard.press('Tab')
  }
  await Promise.all([page.waitForResponse('**/api/me'), page.keyboard.press('Enter')])

  await expect(page.locator('nav [aria-current]')).toHaveText('Dashboard')
  await expect(card(page, 'Identity')).toContainText('kim@example.com')
  await expect(card(page, 'Roles')).toContainText('Included in admin')
  await expect(card(page, 'Access levels')).toContainText('corp_device in Google’s access policy 123')
  await expect(card(page, 'Token claims')).toContainText(/expires in \d+ min/)
  await expect(card(page, 'Token claims')).toContainText(/exp[\d-]+ [\d:]+ UTC\+5:30 \d{10}/)
  await page.getByRole('button', { name: 'Copy: all claims' }).click()
  expect(JSON.parse(await page.evaluate(() => navigator.clipboard.readText())).hd).toBe('example.com')

  await card(page, 'What you can open').getByRole('link', { name: 'Status' }).press('Enter')
  await expect(card(page, 'Signing keys')).toContainText('not Google’s')
})

test('the dashboard shows the roles that a person holds or could get, and folds the rest', async ({
  page,
}) => {
  await signIn(page, 'ana', '/access/me')
  const roles = card(page, 'Roles').getByRole('listitem')
  await expect(roles).toHaveText([
    /^auditor/,
    /^payout_creatorActivePrepares payouts/,
    /^viewer/,
    /^payout_approverNot held.*together with the role payout_creator/,
  ])
  await page.getByText('Other roles: 1').click()
  await expect(roles.last()).toContainText('adminNot held')
})

test('a phone shows the whole of each claim', async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 800 })
  await signIn(page, 'ravi', '/access/me')
  const values = card(page, 'Token claims').locator('code span, td time')
  await expect(values.getByText(/^principal:/).first()).toBeVisible()
  const isCut = (spans) =>
    spans.some(
      (span) =>
        span.scrollWidth > span.clientWidth ||
        span.getBoundingClientRect().right > span.closest('td').getBoundingClientRect().right + 1,
    )
  expect(await values.evaluateAll(isCut)).toBe(false)
})

test('the dashboard explains each kind of identity, and the navigation lists only its pages', async ({
  page,
}) => {
  for (const { id, opens, text } of [
    { id: 'kim', opens: 7, text: 'Google account' },
    { id: 'sam', opens: 3, text: 'The access level corp_device is missing' },
    { id: 'ana', opens: 6, text: 'group security@example.com' },
    { id: 'zoe', opens: 7, text: 'Zoë 李' },
    { id: 'max', opens: 2, text: 'Your email is not verified' },
    { id: 'ravi', opens: 6, text: 'Workforce federation' },
    { id: 'ines', opens: 3, text: 'claim “desk” = support' },
    { id: 'noor', opens: 2, text: 'Your account has no email' },
    { id: 'robot', opens: 2, text: 'Service account' },
    { id: 'former', opens: 2, text: 'denied by the rule' },
  ]) {
    await test.step(`${id} sees "${text}" and links to their pages`, async () => {
      await signIn(page, id, NAVIGATION_PATHS[0])
      await expect(page.getByRole('main')).toContainText(text)
      const linkedPaths = await page
        .getByRole('navigation')
        .getByRole('link')
        .evaluateAll((links) => links.map((link) => link.pathname))
      // Everybody may open the audience page, but only those who can open the status page have a link to it.
      const pathsByRole = NAVIGATION_PATHS.filter((path) => path !== '/audience')
      const audienceLink = opens > 2 ? ['/audience'] : []
      expect(linkedPaths.filter((path) => NAVIGATION_PATHS.includes(path))).toEqual(
        linksAmong([...pathsByRole.slice(0, opens), ...audienceLink], opens === pathsByRole.length),
      )
      await expectAccessible(page)
      for (const path of pathsByRole.slice(opens)) {
        expect((await page.request.get(path)).status(), `the status of ${path}`).toBe(403)
      }
    })
  }
})

testWithoutIap('markup in claims is shown as text', async ({ page, appWithoutIap: app }) => {
  const name = '</script><img src=x onerror=alert(1)>\r\nZoë 李'
  const claims = external(name, { name, firebase: { sign_in_attributes: { [name]: name } } })
  await page.setExtraHTTPHeaders({ 'x-goog-iap-jwt-assertion': app.key.sign(claims) })
  await open(page, `${app.url}/access/me`)
  await expect(card(page, 'Identity')).toContainText(name)
  await expect(page.locator('main img')).toHaveCount(0)
})
