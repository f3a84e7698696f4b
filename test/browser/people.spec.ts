import { readFileSync } from 'node:fs'
import {
  card,
  expect,
  expectAccessible,
  openDialog,
  selectTab,
  signIn,
  startSession,
  submitWithReason,
  test,
} from './fixtures'

test('an admin grants and revokes a role, and an auditor sees who did', async ({ page, expected }) => {
  expected.push(/400|403|409/)
  await startSession(page, 'robot')
  await signIn(page, 'kim', '/admin/people')
  const form = await openDialog(page, 'Grant role')
  const principal = form.getByLabel('Email or account ID')
  const reason = form.getByLabel('Reason')
  const robot = 'reports@demo-project.iam.gserviceaccount.com'

  await principal.fill('kim@example.com')
  await form.getByLabel('Expires').selectOption('custom')
  await principal.press('Enter')
  await expect(reason).toHaveAccessibleDescription(/reason/)
  await expect(form.getByLabel('Time of expiry')).toHaveAccessibleDescription(/in the future/)
  await expect(principal).toHaveValue('kim@example.com')
  await expectAccessible(page)

  await form.getByLabel('Expires').selectOption('4')
  await reason.fill('<b>Café</b> report')
  await reason.press('Enter')
  await expect(form).toContainText('Nobody can grant a role to themselves')
  await principal.fill(robot)
  await principal.press('Enter')
  await expect(page.getByRole('alert').filter({ hasText: `You granted viewer to ${robot}` })).toBeVisible()

  const people = card(page, 'Who has signed in')
  await people.getByLabel('Search').fill('REPORTS')
  await expect(people.getByRole('row')).toHaveText([/Person/, /Service account\s*viewer/])
  await expect(page).toHaveURL(/q=REPORTS/)

  await selectTab(page, 'Active grants')
  await expect(card(page, 'Active grants')).toContainText(/<b>Café<\/b> report.*in (4 h|3 h 5\d min)/)
  const revoke = page.getByRole('button', { name: `Revoke viewer from ${robot}` })
  await revoke.press('Enter')
  await expectAccessible(page)
  await page.keyboard.press('Escape')
  await expect(revoke).toBeFocused()
  await revoke.press('Enter')
  // The dialog is opened again before the browser has sent its close event.
  await revoke.evaluate((button) => [document.querySelector('dialog').close(), button.click()])
  const dialog = page.getByRole('dialog')
  await expect(dialog.getByRole('button', { name: 'Revoke' })).toBeEnabled()
  await expect(dialog.getByLabel('Reason')).toBeFocused()
  await page.keyboard.press('Enter')
  await expect(dialog.getByLabel('Reason')).toHaveAccessibleDescription(/reason/)
  await page.keyboard.type('The report is done')
  await page.keyboard.press('Enter')
  await expect(revoke).toHaveCount(0)
  await selectTab(page, 'People')
  await expect(people.getByRole('row').last()).not.toContainText('viewer')

  await signIn(page, 'ana', '/admin/audit')
  await page.getByLabel('Person').fill(robot)
  await page.getByText('Actions: all').click()
  await page.getByLabel('Role granted', { exact: true }).check()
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

test('the list takes its filter from the URL, and a person’s page grants and revokes in place', async ({
  page,
}) => {
  await signIn(page, 'kim', '/admin/people?role=admin')
  const people = card(page, 'Who has signed in')
  await expect(people.getByLabel('Can use the role')).toHaveValue('admin')
  await expect(people).not.toContainText('max@')
  await page.getByRole('navigation').getByRole('link', { name: 'People' }).click()
  await expect(people.getByLabel('Can use the role')).toHaveValue('')

  // Max’s subject has a slash in it.
  await people
    .getByRole('row', { name: /max@example.com.*Not verified/ })
    .getByRole('link')
    .click()
  await expect(card(page, 'Roles')).toContainText('The email is not verified')
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('max@example.com (unverified)')
  await openDialog(page, 'Grant role')
  await submitWithReason(page, 'Until he has verified it')
  await expect(card(page, 'Roles')).toContainText(/Granted by kim@example.com.*Expires in (4 h|3 h 5\d min)/)
  await page.getByRole('button', { name: /^Revoke viewer/ }).click()
  await page.getByRole('dialog').getByLabel('Reason').fill('No longer needed')
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
  await expect(card(page, 'Grants')).toContainText('Revoked')
  await selectTab(page, 'Activity')
  await page.reload()
  await expect(card(page, 'Events')).toContainText(/revoked viewer.*granted viewer/)
})

test('an admin offboards a person, and is told which access remains', async ({ page, api }) => {
  await api('kim', '/api/admin/grants', {
    subject: (await api('ravi', '/api/me')).identity.subject,
    role: 'viewer',
    reason: 'Why',
  })
  await signIn(page, 'kim', '/admin/people/ravi@partner.example.com')
  const form = await openDialog(page, 'Offboard')
  await expect(form).toContainText(/Offboard ravi@partner.example.com.*granted to them now: viewer/)
  await expect(form).toContainText('It does not stop them from signing in')
  await submitWithReason(page, 'Contract ended')
  await expect(page.getByRole('alert').filter({ hasText: /Grants revoked: 1.*may still give/ })).toBeVisible()
  await expect(page.getByRole('main')).toContainText(
    /This person was offboarded.*A rule \(line \d+\) names principal.*gives the role auditor/,
  )
  await expectAccessible(page)
  await expect(card(page, 'Roles')).not.toContainText('Active')
  await expect(card(page, 'Grants')).toContainText('Revoked')
  await selectTab(page, 'Activity')
  await expect(card(page, 'Events').getByRole('row').nth(1)).toContainText('offboarded ravi@')
})

test('a person’s page lists each role once, with the nearest way to it', async ({ page }) => {
  await signIn(page, 'kim', '/admin/people/sam@example.com')
  await expect(card(page, 'Roles').getByRole('listitem')).toHaveText([
    /^viewer\s*Active/,
    /^admin\s*Needs corp_device.*Sign in from a device or network that has corp_device/,
    /^auditor\s*Needs corp_device.*admin, which includes auditor/,
    /^payout_approver\s*Not held\s*Releases payouts/,
    /^payout_creator\s*Not held\s*Prepares payouts/,
  ])
})
