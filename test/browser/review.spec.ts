import { readFileSync } from 'node:fs'
import { card, expect, openDialog, selectTab, signIn, test } from './fixtures'

test('the review lists conditional and break-glass access, and the policy page its history', async ({
  page,
}) => {
  await signIn(page, 'ana', '/admin/review')
  const admins = card(page, 'Who can use admin')
  await expect(admins).toContainText(/sam@example.com\s*Needs corp_device/)
  await expect(admins).toContainText(/olu@example.com\s*Emergency access only/)
  await expect(card(page, 'Who can use auditor')).toContainText('Everyone in security@example.com')
  await page.getByRole('link', { name: 'Policy' }).click()
  await selectTab(page, 'History')
  await expect(card(page, 'Policy changes')).toContainText(/deployed \d+ days ago.*More access.*saml.corp/)
})

test('the review exports CSV, and links to people only for those who may open their pages', async ({
  page,
}) => {
  await signIn(page, 'ana', '/admin/review')
  const viewers = card(page, 'Who can use viewer')
  await expect(viewers).toContainText(/Everyone at example.com.*new.hire@example.com.*Never signed in/)
  await expect(page.locator('a[href^="/admin/people/"]')).toHaveCount(0)
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Export CSV' }).click(),
  ])
  expect(readFileSync(await download.path(), 'utf8')).toMatch(/^\uFEFF"person","subject"/)

  await signIn(page, 'kim', '/admin/review')
  // Another test may have offboarded Ravi, which moves his rows to a list of their own.
  await page.getByRole('link', { name: 'ravi@partner.example.com' }).first().click()
  await expect(card(page, 'Roles')).toContainText('Given by the rule for account ID principal://')
})

test('an admin revokes a grant from its row, and a review is signed off only as it was seen', async ({
  page,
  expected,
}) => {
  expected.push(/409/)
  await signIn(page, 'kim', '/admin/review')
  await expect(page.getByRole('main')).toContainText(/Last review.*Signed off by .*[Qq]uarterly/)
  const body = { email: 'temp@partner.example', role: 'viewer', reason: 'Trial' }
  await card(page, 'Roles').getByRole('link', { name: 'admin' }).click()
  await expect(card(page, 'Who can use viewer')).toHaveCount(0)
  await page.request.post('/api/admin/grants', { data: body })
  await page.getByRole('link', { name: 'Show the whole review' }).click()
  const dialog = await openDialog(page, 'Complete review')
  await dialog.getByRole('button', { name: 'Sign off' }).click()
  await expect(dialog).toContainText('Access has changed since you opened this review')
  await page.keyboard.press('Escape')

  await page.getByRole('link', { name: 'Begin the review again' }).click()
  await expect(page.getByText('since you began this review')).toHaveCount(0)
  await expect(card(page, 'Who can use viewer')).toContainText(/temp@partner.example\s*New/)
  await card(page, 'Added since the last review')
    .getByRole('button', { name: 'Revoke viewer from temp@partner.example' })
    .click()
  await page.getByRole('dialog').getByLabel('Reason').fill('The trial is over')
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
  await expect(page.getByRole('main')).not.toContainText('temp@partner.example')

  await openDialog(page, 'Complete review')
  await page.getByLabel('Note').fill('Checked with Finance')
  await dialog.getByRole('button', { name: 'Sign off' }).click()
  await expect(page.getByRole('main')).toContainText(
    /This is a completed review.*kim@example.com.*Checked with Finance/,
  )
  await expect(card(page, 'Who could use admin')).toContainText('kim@example.com')
  await page.getByRole('link', { name: 'Show today’s access' }).click()
  await expect(page.getByRole('main')).toContainText('Rows added since then: 0. Rows removed: 0.')
  await expect(card(page, 'Completed reviews').getByRole('link', { name: 'CSV' })).toHaveCount(2)
})
