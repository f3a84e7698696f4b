import { readFileSync } from 'node:fs'
import { card, expect, openDialog, selectTab, signIn, test } from './fixtures'

async function download(page, link) {
  const [file] = await Promise.all([page.waitForEvent('download'), link.click()])
  return file
}

test('the review lists conditional and break-glass access by role, and the policy page its history', async ({
  page,
}) => {
  await signIn(page, 'ana', '/admin/review?role=auditor')
  await expect(card(page, 'Who can use auditor')).toContainText('Everyone in security@example.com')
  await page.getByRole('link', { name: 'All roles' }).click()
  await card(page, 'Roles').getByRole('link', { name: 'admin' }).click()
  const admins = card(page, 'Who can use admin')
  await expect(admins).toContainText(/sam@example.com\s*Needs corp_device/)
  await expect(admins).toContainText(/olu@example.com\s*Emergency access only/)
  await page.getByRole('link', { name: 'Policy' }).click()
  await selectTab(page, 'History')
  await expect(card(page, 'Policy changes')).toContainText(/deployed \d+ days ago.*More access.*saml.corp/)
})

test('the review is searched and exported, and links to people only for those who may open their pages', async ({
  page,
}) => {
  await signIn(page, 'ana', '/admin/review')
  await selectTab(page, 'By person')
  const people = card(page, 'People and rules')
  await expect(people).toContainText(/Everyone at example.com.*new.hire@example.com.*Never signed in/)
  await expect(page.getByRole('tab', { name: 'By person' })).toBeFocused()
  await expect(page.locator('a[href^="/admin/people/"]')).toHaveCount(0)
  const file = await download(page, page.getByRole('link', { name: 'Export CSV' }))
  expect(readFileSync(await file.path(), 'utf8')).toMatch(/^\uFEFF"person","subject"/)

  await signIn(page, 'kim', '/admin/review?tab=people')
  await page.getByRole('searchbox').fill('ravi')
  await page.keyboard.press('Enter')
  await expect(people).not.toContainText('kim@example.com')
  await people.getByRole('link', { name: 'ravi@partner.example.com' }).first().click()
  await expect(card(page, 'Roles')).toContainText('Given by the rule for account ID principal://')
})

test('an admin starts a review, revokes a grant from its row, and signs off the copy as it was', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/ERR_FAILED/)
  const grant = (email) => api('kim', '/api/admin/grants', { email, role: 'viewer', reason: 'Trial' })
  await grant('temp@partner.example')
  await signIn(page, 'kim', '/admin/review')
  await page.getByRole('button', { name: 'Start a review' }).click()
  const main = page.getByRole('main')
  await expect(main).toContainText(/A review is open\s*Started by kim@example.com/)
  await (await openDialog(page, 'Start again')).getByRole('button', { name: 'Start again' }).click()
  await expect(page.getByRole('dialog')).toHaveCount(0)

  await grant('late@partner.example')
  const row = card(page, 'Changes since the last review').getByRole('row', { name: 'temp@partner.example' })
  await expect(row).toContainText(/Added.*Grant of .*“Trial”\s*History/)
  await row.getByRole('button', { name: 'Revoke viewer from temp@partner.example' }).click()
  await page.getByRole('dialog').getByLabel('Reason').fill('The trial is over')
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
  await expect(row).toContainText('Revoked since the start')
  await expect(row.getByRole('button')).toHaveCount(0)
  await expect(card(page, 'Changes since this review was started')).toContainText('late@partner.example')

  const dialog = await openDialog(page, 'Sign off')
  await expect(dialog).toContainText(/Your own access is in \d+ of these rows/)
  await dialog.getByLabel('Note').fill('Checked with Finance')
  const loseAnswer = (route) => route.fetch().then(() => route.abort())
  await page.route('**/api/admin/reviews', loseAnswer, { times: 1 })
  await dialog.getByRole('button', { name: 'Sign off' }).click()
  await expect(dialog).toContainText('The app cannot be reached')
  await dialog.getByRole('button', { name: 'Sign off' }).click()
  await expect(page.getByText('You signed off the review')).toBeVisible()
  await expect(main).toContainText(/This is a completed review.*kim@example.com.*Checked with Finance/)

  const [{ id, completedAt }] = (await api('kim', '/api/admin/reviews')).reviews
  const file = await download(page, page.getByRole('link', { name: 'Export CSV' }))
  expect(file.suggestedFilename()).toBe(`access-review-${completedAt.slice(0, 10)}-${id}.csv`)
  await selectTab(page, 'Completed reviews')
  await expect(card(page, 'Completed reviews').getByRole('link', { name: 'CSV' })).toHaveCount(2)
  await page.getByRole('button', { name: 'Compare' }).click()
  await expect(card(page, 'Changes between the two reviews')).toContainText('temp@partner.example')
  await expect(main).not.toContainText('late@partner.example')
})

test('a copy that somebody else has started meanwhile cannot be signed off unnoticed', async ({
  page,
  api,
}) => {
  await api('kim', '/api/admin/reviews/open', {})
  await signIn(page, 'kim', '/admin/review')
  const signOff = page.getByRole('button', { name: 'Sign off' })
  await expect(signOff).toBeEnabled()
  await api('ana', '/api/admin/reviews/open', { restart: true })
  await selectTab(page, 'By role')
  await expect(page.getByRole('main')).toContainText(/not the review that you were reading\s*Started by ana/)
  await expect(signOff).toHaveCount(0)
  await page.getByRole('button', { name: 'Read this review' }).click()
  await signOff.click()
  await page.getByRole('dialog').getByRole('button', { name: 'Sign off' }).click()
  await expect(page.getByText('You signed off the review')).toBeVisible()
})
