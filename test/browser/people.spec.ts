import { readFileSync } from 'node:fs'
import { card, expect, expectAccessible, open, signIn, test } from './fixtures'

test('an admin grants and revokes a role, and an auditor sees who did', async ({ page, expected }) => {
  expected.push(/400|403|409/)
  await signIn(page, 'robot')
  await signIn(page, 'kim', '/admin/people')
  const form = card(page, 'Grant a role')
  const [who, reason] = [form.getByLabel('Address or subject'), form.getByLabel('Reason')]
  const robot = 'reports@demo-project.iam.gserviceaccount.com'

  await who.fill('kim@example.com')
  await form.getByLabel('Expires').selectOption('custom')
  await who.press('Enter')
  await expect(reason).toHaveAccessibleDescription(/Say why/)
  await expect(form.getByLabel('Time of expiry')).toHaveAccessibleDescription(/in the future/)
  await expect(who).toHaveValue('kim@example.com')
  await expectAccessible(page)

  await form.getByLabel('Expires').selectOption('4')
  await reason.fill('<b>Café</b> report')
  await reason.press('Enter')
  await expect(form).toContainText('Nobody may grant a role to themselves')
  await who.fill(robot)
  await who.press('Enter')
  await expect(card(page, 'Grants in force')).toContainText(/<b>Café<\/b> report.*in 4 h/)
  await expect(who).toHaveValue('')

  const people = card(page, 'Who has signed in')
  await people.getByLabel('Search').fill('REPORTS')
  await expect(people.getByRole('row')).toHaveText([/Person/, /Service account\s*viewer/])
  await expect(page).toHaveURL(/q=REPORTS/)

  const revoke = page.getByRole('button', { name: `Revoke viewer from ${robot}` })
  await revoke.press('Enter')
  await expectAccessible(page)
  await page.keyboard.press('Escape')
  await expect(revoke).toBeFocused()
  await revoke.press('Enter')
  // Opened again before the browser has told of its closing.
  await revoke.evaluate((button) => [document.querySelector('dialog').close(), button.click()])
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).press('Enter')
  await expect(revoke).toHaveCount(0)
  await expect(people.getByRole('row').last()).not.toContainText('viewer')

  await signIn(page, 'ana', '/admin/audit')
  await page.getByLabel('Person').fill(robot)
  await page.getByLabel('Action').selectOption('Granted')
  await expect(card(page, 'Events').getByRole('row')).toHaveText([
    /When/,
    /kim@example.com.*viewer to reports@/,
  ])
  await expect(card(page, 'Events by day').getByRole('img')).toHaveAccessibleName(/^1 in 30 days/)
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Export CSV' }).click(),
  ])
  expect(readFileSync(await download.path(), 'utf8').split('\r\n')).toEqual([
    expect.stringMatching(/^\uFEFF/),
    expect.stringContaining('Café'),
    '',
  ])
})

test('a long list is paged, and a failing one can be tried again', async ({ page, expected }) => {
  expected.push(/502/)
  await signIn(page, 'kim')
  for (let i = 0; i < 55; i++) await page.request.get('/api/admin/audit?format=csv&action=grant.revoked')
  await signIn(page, 'zoe')

  await page.route('**/api/admin/audit', (route) => route.fulfill({ status: 502 }))
  await open(page, '/admin/audit')
  const events = card(page, 'Events')
  await expect(events).toContainText('status 502')
  await page.unrouteAll()
  await events.getByRole('button', { name: 'Try again' }).click()

  // Until the answer to a new filter is there, "Older" would go on from the end of the old list.
  const older = events.getByRole('button', { name: 'Older' })
  await expect(older).toBeEnabled()
  const held = new Promise((resolve) => page.route(/audit\?.*audit\.exported/, resolve, { times: 1 }))
  await page.getByLabel('Person').fill('kim@example.com')
  await page.getByLabel('Action').selectOption('Exported')
  const route = await held
  await older.dispatchEvent('click')
  expect(await page.evaluate(() => location.search)).not.toContain('page=')
  await expect(older).toBeDisabled()
  await route.continue()
  await expect(older).toBeEnabled()
  await expect(events.getByRole('row')).toHaveCount(51)
  await older.click()
  await expect(events.getByRole('row')).toHaveCount(6)
  await events.getByRole('button', { name: 'Newer' }).click()
  await expect(events.getByRole('row')).toHaveCount(51)
})

test('a filter comes from the address, and a person’s page grants and revokes in place', async ({ page }) => {
  await signIn(page, 'kim', '/admin/people?role=admin')
  const people = card(page, 'Who has signed in')
  await expect(people.getByLabel('Can use the role')).toHaveValue('admin')
  await expect(people).not.toContainText('max@')
  await page.getByRole('navigation').getByRole('link', { name: 'People' }).click()
  await expect(people.getByLabel('Can use the role')).toHaveValue('')

  // His subject has a slash in it.
  await people.getByRole('link', { name: 'max@example.com' }).click()
  await expect(card(page, 'Roles')).toContainText('the address is not verified')
  await card(page, 'Grant a role').getByLabel('Reason').fill('Until he has verified it')
  await page.getByRole('button', { name: 'Grant', exact: true }).click()
  await expect(card(page, 'Roles')).toContainText(/Granted by kim@example.com.*Ends in 4 h/)
  await page.getByRole('button', { name: /^Revoke viewer/ }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
  await expect(card(page, 'Grants')).toContainText('Revoked')
  await expect(card(page, 'Events')).toContainText(/Revoked.*Granted/)
})
