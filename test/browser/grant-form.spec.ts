import { testWithoutChat as test } from './app-variants'
import { card, expect, expectAccessible, openDialog, signIn } from './fixtures'

test('a double click on the submit button makes one grant', async ({ page, api }) => {
  await signIn(page, 'kim', '/admin/people/twice@example.com')
  const form = await openDialog(page, 'Grant role')
  await form.getByLabel('Reason').fill('Once')
  await form.getByRole('button', { name: 'Grant' }).dblclick()
  await expect(page.getByText('You granted')).toBeVisible()
  expect((await api('kim', '/api/admin/grants')).grants).toHaveLength(1)
})

test('the grant form offers only the durations that the policy allows', async ({ page }) => {
  await signIn(page, 'kim', '/admin/people/lim@example.com')
  const form = await openDialog(page, 'Grant role')
  await form.getByLabel('Role').selectOption('support')
  await expect(form.getByLabel('Role')).toHaveAccessibleDescription(/at most 2 hours/)
  await expect(form.getByLabel('Expires').locator('option')).toHaveText([
    /1 hour/,
    /policy allows/,
    /specific time/,
  ])
  await form.getByLabel('Reason').fill('Why')
  await form.getByRole('button', { name: 'Grant' }).click()
  await form.getByRole('button', { name: 'Done' }).click()
  await expect(card(page, 'Grants')).toContainText(/support.*in 2 h/)
})

test('the grant form shows a grant’s warnings in place of plain success', async ({ page }) => {
  await signIn(page, 'kim', '/admin/people/newcomer@example.com')
  const form = await openDialog(page, 'Grant role')
  await form.getByLabel('Reason').fill('Starts on Monday')
  await form.getByRole('button', { name: 'Grant' }).click()
  await expect(form).toHaveText(/You granted viewer.*access to IAP/)
  await expectAccessible(page)
})

test('the revoke dialog shows its warnings before it lets an admin revoke', async ({ page, api }) => {
  await api('zoe', '/api/admin/grants', { email: 'last@example.com', role: 'admin', reason: 'Why' })
  await signIn(page, 'kim', '/admin/people?tab=grants')
  const preview = new Promise((resolve) => page.route('**/revoke', resolve))
  await page.getByRole('button', { name: 'Revoke admin from last@' }).click()
  const dialog = page.getByRole('dialog')
  await expect(dialog.getByRole('button', { name: 'Revoke' })).toBeDisabled()
  await (await preview).fulfill({ json: { warnings: ['After this, nobody will be admin.'] } })
  await expect(dialog.getByRole('alert')).toHaveText('After this, nobody will be admin.')
  await expect(dialog.getByRole('button', { name: 'Revoke' })).toBeEnabled()
  await expectAccessible(page)
})
