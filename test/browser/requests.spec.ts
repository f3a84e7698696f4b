import {
  card,
  expect,
  expectAccessible,
  open,
  openDialog,
  polled,
  signIn,
  startSession,
  submitWithReason,
  test,
} from './fixtures'
import { translate } from './translate'

for (const isTranslated of [false, true]) {
  test(`a requester and an approver each see the other’s steps without a reload${isTranslated ? ', on translated pages' : ''}`, async ({
    page: sam,
    browser,
    baseURL,
    expected,
  }) => {
    expected.push(/403/)
    const kim = await (await browser.newContext({ baseURL })).newPage()
    await Promise.all([sam, kim].map((page) => page.clock.install()))
    await signIn(kim, 'kim', '/access')
    await startSession(sam, 'sam')
    expect((await sam.goto('/admin/audit?action=request.approved')).status()).toBe(403)
    if (!isTranslated) await expectAccessible(sam)
    await Promise.all([
      sam.waitForResponse('**/api/me'),
      sam.getByRole('link', { name: 'Request access' }).click(),
    ])
    await expect(sam.getByRole('dialog')).toBeVisible()
    if (isTranslated) await Promise.all([sam, kim].map(translate))
    await expect(sam.getByLabel('Role', { exact: true })).toHaveValue('auditor')

    const queue = card(kim, 'Waiting for your approval')
    const latestRequest = card(sam, 'Your requests').getByRole('row').nth(1)
    async function requestAuditor(reason) {
      await sam.getByLabel('Duration').selectOption('120')
      await submitWithReason(sam, reason)
      await expect(sam.getByRole('main')).toContainText(/auditor is waiting.*somebody with the role admin/)
      await expect(latestRequest).toContainText(new RegExp(`${reason}.*Pending`))
      const summary = `sam@example.com requests auditor for 2 hours.*${reason}.*Audit trail.*Earlier grants\\s*auditor`
      await polled(kim, (soon) => soon(queue).toContainText(new RegExp(summary)))
    }
    await requestAuditor('Just because')
    await expect(kim.getByRole('navigation').getByRole('link', { name: 'Access requests 1' })).toBeVisible()
    await expectAccessible(kim)
    await queue.getByLabel('Comment').fill('Which ticket?')
    await queue.getByRole('button', { name: 'Reject' }).click()
    await polled(sam, (soon) =>
      soon(latestRequest).toContainText(/Rejected.*kim@example.com: “Which ticket\?”/),
    )

    await openDialog(sam, 'Request access')
    await requestAuditor('<b>Ticket 4711</b>')
    await queue.getByRole('button', { name: 'Approve' }).click()
    await expect(queue).toContainText(/You rejected auditor.*You approved auditor for sam@example.com/)
    await polled(sam, (soon) => soon(sam).toHaveURL('/admin/audit?action=request.approved'))
    await expect(card(sam, 'Events').getByRole('row').nth(1)).toContainText(
      /kim@example.com approved auditor for sam@/,
    )

    await open(sam, '/access/me')
    await expect(card(sam, 'Your temporary roles')).toContainText(/auditor\s*in 1 h 5\d min/)
    await open(sam, '/access?role=auditor&next=/admin/audit')
    await expect(sam.getByRole('link', { name: 'Open Audit trail' })).toHaveAttribute('href', '/admin/audit')
    await expect(sam.getByRole('dialog')).toHaveCount(0)
    await open(sam, '/access?next=//other.example')
    await sam.getByRole('button', { name: 'End access: auditor' }).waitFor()
    await expect(sam.getByRole('link', { name: /^Open/ })).toHaveCount(0)
    const dialog = await openDialog(sam, 'End access: auditor')
    await expect(dialog).toContainText('The grant of auditor to sam@example.com ends now')
    await dialog.getByRole('button', { name: 'End access' }).click()
    await expect(sam.getByRole('navigation')).not.toContainText('Audit trail')
    await open(kim, '/admin/audit?action=request.withdrawn')
    await expect(card(kim, 'Events')).toContainText('sam@example.com ended their own access to auditor')
    await kim.context().close()
  })
}

test('break-glass gives the role at once, is marked in the audit trail and is sent to chat', async ({
  page,
  expected,
}) => {
  expected.push(/403/)
  await startSession(page, 'olu')
  await page.goto('/admin/people')
  await Promise.all([
    page.waitForResponse('**/api/me'),
    page.getByRole('link', { name: 'Request access' }).click(),
  ])
  await page.getByLabel('Reason').fill('Incident 12')
  await page.getByRole('button', { name: 'Take emergency access' }).click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('People')

  await open(page, '/admin/audit?person=olu@example.com')
  await expect(card(page, 'Events')).toContainText(
    /opened \/admin\/people with the just-in-time role admin.*was granted admin without approval Emergency access “Incident 12”/,
  )
  await open(page, '/admin')
  await expect(card(page, 'Notifications')).toContainText('The latest was sent just now')
  await open(page, '/access')
  await (await openDialog(page, 'End access: admin')).getByRole('button', { name: 'End access' }).click()
  await expect(page.getByRole('navigation')).not.toContainText('People')
})

test('a person who may request no role is told whom to contact', async ({ page }) => {
  await signIn(page, 'noor', '/access')
  await expect(page.getByRole('link', { name: 'it-help@example.com' })).toHaveAttribute(
    'href',
    'mailto:it-help@example.com',
  )
  await expect(page.getByRole('button', { name: 'Request access' })).toHaveCount(0)
  await expectAccessible(page)
})

test('a request from the dashboard shows as waiting there, on the 403 page and to the approver', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/403/)
  await signIn(page, 'olu', '/access/me')
  await expect(card(page, 'What you can open').getByRole('link', { name: 'Audit trail' })).toHaveCount(0)
  const dialog = await openDialog(page, 'Request access')
  await dialog.getByLabel('Role').selectOption('auditor')
  await expectAccessible(page)
  await submitWithReason(page, 'From the dashboard')
  await expect(card(page, 'Your pending requests')).toContainText(/auditor for 1 hour.*the role admin/)

  await page.goto('/admin/audit')
  await expect(page.getByRole('heading')).toHaveText('Your request is waiting for approval')
  await expect(page.getByRole('link', { name: 'Request access' })).toHaveCount(0)
  await page.getByRole('link', { name: 'View your request' }).click()
  await expect(page.getByRole('main')).toContainText('Your request for the role auditor is waiting')
  await expect(page.getByRole('dialog')).toHaveCount(0)

  await signIn(page, 'kim', '/access/me')
  await expect(page.getByRole('main')).toContainText('One request is waiting for your approval')
  const [{ id }] = (await api('olu', '/api/requests')).requests
  await api('olu', `/api/requests/${id}/withdraw`, {})
})

test('the chosen duration stays when the role changes, as far as the role allows', async ({ page }) => {
  await signIn(page, 'olu', '/access')
  const dialog = await openDialog(page, 'Request access')
  for (const [chosen, keptForAdmin] of [
    ['15', '15'],
    ['240', '60'],
  ]) {
    await dialog.getByLabel('Role').selectOption('auditor')
    await dialog.getByLabel('Duration').selectOption(chosen)
    await dialog.getByLabel('Role').selectOption('admin')
    await expect(dialog.getByLabel('Duration')).toHaveValue(keptForAdmin)
  }
})

test('a role is described to all, is approved for less time, and then keeps its holder from its rival', async ({
  page,
  api,
}) => {
  const purpose = 'Releases payouts that somebody else has prepared.'
  await signIn(page, 'olu', '/access')
  const dialog = await openDialog(page, 'Request access')
  await dialog.getByLabel('Role').selectOption('payout_approver')
  await expect(dialog).toContainText(purpose)
  await expect(dialog).not.toContainText('No additional page')
  await submitWithReason(page, 'Month end')
  await expect(page.getByRole('main')).toContainText('payout_approver is waiting')
  const [{ id }] = (await api('olu', '/api/requests')).requests

  await signIn(page, 'kim', '/access')
  await expect(card(page, 'Waiting for your approval')).toContainText(purpose)
  await page.getByLabel('Time to give olu').selectOption('30')
  await page.getByRole('button', { name: 'Approve payout_approver' }).click()
  await page.getByText('You approved').waitFor()
  const both = '30 minutes of the 1 hour requested'
  await open(page, `/admin/audit?request=${id}`)
  for (const name of ['Summary', 'Events']) await expect(card(page, name)).toContainText(both)

  await signIn(page, 'olu', '/access')
  await expect(card(page, 'Your requests')).toContainText(both)
  await (await openDialog(page, 'Request access')).getByLabel('Role').selectOption('payout_creator')
  await expect(dialog).toContainText('the role payout_approver, which a rule or grant gives to you.')
  await api('olu', `/api/requests/${id}/withdraw`, {})
})
