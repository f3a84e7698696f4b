import { testWithoutChat as test } from './app-variants'
import { card, expect, expectAccessible, openDialog, polled, signIn, submitWithReason } from './fixtures'

test.use({ timezoneId: 'Australia/Adelaide' })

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
  await expect(card(page, 'Grants')).toContainText(/support.*in 1 h 5\d min/)
})

test('an expiry is typed and shown in the reader’s zone, or in UTC on demand', async ({ page, api }) => {
  await signIn(page, 'kim', '/admin/people/typed@example.com')
  const form = await openDialog(page, 'Grant role')
  await form.getByLabel('Expires').selectOption('custom')
  await form.getByLabel('Time of expiry').pressSequentially('013120400900A')
  await submitWithReason(page, 'Typed')
  await form.getByRole('button', { name: 'Done' }).click()
  expect((await api('kim', '/api/admin/grants')).grants).toMatchObject([
    { expiresAt: '2040-01-30T22:30:00.000Z' },
  ])
  const expiry = card(page, 'Grants').locator('time').last()
  await expect(expiry).toHaveAttribute('title', '2040-01-31 09:00:00 UTC+10:30')

  await page.getByRole('button', { name: 'Account:' }).click()
  await page.getByLabel('Show times in UTC').check()
  await expect(expiry).toHaveAttribute('title', '2040-01-30 22:30:00 UTC')
  await page.reload()
  await expect(expiry).toHaveAttribute('title', '2040-01-30 22:30:00 UTC')
})

test('a just-in-time admin whose clock is an hour fast can grant until their access ends, and end it', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/403/)
  const { id } = await api('olu', '/api/requests', { role: 'admin', reason: 'Outage', minutes: 30 })
  const { expiresAt } = await api('zoe', `/api/requests/${id}/approve`, {})
  await page.clock.install({ time: Date.now() + 3_600_000 })
  await signIn(page, 'olu', '/admin/people/helper@example.com')
  const form = await openDialog(page, 'Grant role')
  await expect(form.getByLabel('Expires').locator('option')).toHaveText(['Until my access ends', /specific/])
  await form.getByLabel('Expires').selectOption('custom')
  await form.getByLabel('Time of expiry').fill('2040-01-31T09:00')
  await submitWithReason(page, 'Helps')
  await expect(form.getByRole('alert')).toContainText(/expires at [\d-]+ [\d:]+ UTC\+\d+:30\./)
  await form.getByLabel('Expires').selectOption('longest')
  await submitWithReason(page, 'Helps')
  await form.getByRole('button', { name: 'Done' }).click()
  expect((await api('kim', '/api/admin/grants')).grants).toMatchObject([{ expiresAt }, { expiresAt }])
  await expect(card(page, 'Grants')).toContainText(/in 2\d min.*Revoke/)

  await page.getByRole('link', { name: 'Access requests' }).click()
  await expect(page.getByRole('button', { name: 'End access: admin' })).toBeVisible()
  // The page goes by its own clock until the server next tells it the time.
  let answer
  const mayAnswer = new Promise((resolve) => (answer = resolve))
  await page.route('**/api/me', (route) => mayAnswer.then(() => route.continue()))
  await page.clock.fastForward('31:00')
  const row = card(page, 'Your requests').getByRole('row').nth(1)
  await expect(row).toContainText(/Outage.*Ended/)
  answer()
  await polled(page, (expect) => expect(row).toContainText(/Outage.*End access/))
})

test('the grant form offers longer grants once a just-in-time admin has become a lasting one', async ({
  page,
  api,
}) => {
  const { id } = await api('olu', '/api/requests', { role: 'admin', reason: 'Outage', minutes: 30 })
  await api('zoe', `/api/requests/${id}/approve`, {})
  await page.clock.install()
  await signIn(page, 'olu', '/admin/people/helper@example.com')
  const form = await openDialog(page, 'Grant role')
  await expect(form.getByLabel('Expires')).toContainText('Until my access ends')
  await api('zoe', '/api/admin/grants', { email: 'olu@example.com', role: 'admin', reason: 'Promoted' })
  await polled(page, (expect) => expect(form.getByLabel('Expires')).toContainText('In 4 hours'))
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
