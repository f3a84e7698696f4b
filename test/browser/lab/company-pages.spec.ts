// A company's own pages, in the fork test/fixtures/lab.
import { LAB } from '../../support/lab'
import { expect, expectAccessible, signIn, startSession, test } from '../fixtures'

test.use({ root: LAB, policy: 'policy.yaml' })

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const main = (page) => page.getByRole('main')

test('the content security policy allows a style attribute, and a style with the nonce after a refresh', async ({
  page,
}) => {
  await signIn(page, 'lin', '/lab/tools')
  await expect(page.locator('#box')).toHaveCSS('width', '123px')
  await Promise.all([page.waitForResponse(/_rsc/), press(page, 'Refresh')])
  await press(page, 'Add a style')
  await expect(page.locator('#box')).toHaveCSS('height', '45px')
})

test('a client component shows content only to those who hold its role', async ({ page }) => {
  await signIn(page, 'lin', '/lab/tools')
  await expect(main(page)).toContainText('For support')
  await signIn(page, 'sam', '/lab/tools')
  await expect(main(page)).not.toContainText('For support')
})

test('a bright accent colour is readable in both themes, on a refusal page too', async ({
  page,
  expected,
}) => {
  expected.push(/403/)
  await startSession(page, 'lin')
  for (const { path, selector, property } of [
    { path: '/lab/bills', selector: 'main a', property: 'color' },
    { path: '/admin/people', selector: 'header svg', property: 'fill' },
  ]) {
    await page.goto(path)
    for (const [colorScheme, colour] of [
      ['dark', 'rgb(255, 212, 0)'],
      ['light', /^rgb\(1\d\d, \d+, 0\)/],
    ]) {
      await page.emulateMedia({ colorScheme })
      await expect(page.locator(selector).last()).toHaveCSS(property, colour)
      await expectAccessible(page)
    }
  }
})
