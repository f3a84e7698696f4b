import { card, expect, polled, signIn, startSession, test } from './fixtures'

test('the status page shows a new refusal without a reload', async ({ page }) => {
  await page.clock.install()
  await signIn(page, 'sam', '/admin')
  await page.request.post('/api/admin/explain', { headers: { origin: 'https://other.example' } })
  await polled(page, (soon) => soon(card(page, 'Refused HTTP requests')).toContainText('cross_origin'))
})

test('“Check now” updates the time of the latest check', async ({ page }) => {
  await signIn(page, 'sam', '/admin')
  const checkedAt = card(page, 'Dependencies').locator('small time').first()
  const before = await checkedAt.getAttribute('datetime')
  await page.getByRole('button', { name: 'Check now' }).click()
  await expect(checkedAt).not.toHaveAttribute('datetime', before)
})

test('the status lists the new signing key after IAP has rotated its key', async ({ page }) => {
  await startSession(page, 'kim')
  await page.request.post('/_iap/rotate-key')
  await expect
    .poll(async () => (await (await page.request.get('/api/admin/status')).json()).keys?.keys)
    .toHaveLength(2)
})
