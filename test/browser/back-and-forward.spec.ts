import { testWithoutChat as test } from './app-variants'
import { card, expect, open, signIn } from './fixtures'

test('Back and Forward show nothing that needs a role which has been revoked', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/403/)
  const { id } = await api('kim', '/api/admin/grants', {
    email: 'sam@example.com',
    role: 'auditor',
    reason: 'Why',
  })
  await signIn(page, 'sam', '/access/me')
  await expect(card(page, 'Roles')).toContainText('Granted by kim')
  for (const name of ['Policy', 'Access requests']) {
    await page.getByRole('navigation').getByRole('link', { name, exact: true }).click()
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(name)
  }
  await api('kim', `/api/admin/grants/${id}`, undefined, 'DELETE')

  await page.evaluate(() => history.go(-2))
  await expect(card(page, 'Roles')).toContainText(/auditor\s*(Not held|Needs)/)
  await expect(page.getByRole('navigation')).not.toContainText('Policy')
  let release
  await page.route(/policy.*_rsc/, (route) =>
    new Promise((resolve) => (release = resolve)).then(() => route.continue()),
  )
  await page.evaluate(() => history.forward())
  await expect.poll(() => release).toBeDefined()
  await expect(card(page, 'Current rules')).toBeHidden()
  release()
  await expect(page.getByRole('main')).toContainText('This needs the role auditor')
})

test('a list keeps its page in the URL, and an emptied last page leads back to the others', async ({
  page,
  api,
}) => {
  // One grant more than a page holds.
  for (let i = 0; i < 51; i++) {
    await api('kim', '/api/admin/grants', { email: `p${i}@example.com`, role: 'payroll', reason: 'Why' })
  }
  await signIn(page, 'kim', '/admin/audit')
  const rows = card(page, 'Events').getByRole('row')
  await Promise.all([page.waitForResponse(/cursor=/), page.getByRole('button', { name: 'Older' }).click()])
  await expect(page.getByText('Loading…')).toHaveCount(0)
  const firstRowText = await rows.nth(1).getByRole('cell').nth(1).textContent()
  const secondPageUrl = page.url()
  await rows.getByRole('link').first().click()
  await expect(card(page, 'Grants')).toBeVisible()
  await page.goBack()
  await expect(page).toHaveURL(secondPageUrl)
  await expect(page.getByRole('button', { name: 'Newer' })).toBeEnabled()
  await expect(rows.nth(1)).toContainText(firstRowText)

  await open(page, '/admin/people?tab=grants')
  const list = card(page, 'Active grants')
  await list.getByRole('button', { name: 'Older' }).click()
  await expect(list.getByRole('row')).toHaveCount(2)
  await list.getByRole('button', { name: /^Revoke/ }).click()
  await page.getByRole('dialog').getByLabel('Reason').fill('No longer needed')
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
  await expect(list).toContainText('There is nothing older')
  await list.getByRole('button', { name: 'Newer' }).click()
  await expect(list.getByRole('row')).toHaveCount(51)
})
