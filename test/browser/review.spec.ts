import { card, expect, expectAccessible, signIn, test } from './fixtures'

test('the morning after a break-glass takes one click', async ({ page }) => {
  await signIn(page, 'ana', '/admin/audit?action=request.created')
  await card(page, 'Events')
    .getByRole('row', { name: /incident 12/ })
    .getByRole('link', { name: 'What came of it' })
    .click()
  await expect(card(page, 'Events').getByRole('row')).toHaveText([
    /When/,
    /Exported/,
    /Used a borrowed role/,
    /Granted: break-glass/,
    /Requested: break-glass/,
  ])
  await expectAccessible(page)
})

test('the review has Sam and Olu, and the policy its history', async ({ page }) => {
  await signIn(page, 'ana', '/admin/review')
  const admins = card(page, 'Who can use admin')
  await expect(admins).toContainText(/sam@example.com\s*With an access level/)
  await expect(admins).toContainText(/olu@example.com\s*By break-glass/)
  await page.getByRole('link', { name: 'Policy' }).click()
  await expect(card(page, 'Changes')).toContainText(/In force since: \d+ days ago.*Widens.*saml.corp/)
})

test('an admin offboards somebody, and is told what remains', async ({ page, api }) => {
  await api('kim', '/api/admin/grants', {
    subject: (await api('ravi', '/api/me')).identity.subject,
    role: 'viewer',
    reason: 'Why',
  })
  await signIn(page, 'kim', '/admin/people/ravi@partner.example.com')
  const form = card(page, 'Offboard')
  await expect(form).toContainText('This is no lock')
  await form.getByLabel('Why they leave').fill('Contract ended')
  await form.getByRole('button').click()
  await expect(form).toContainText(
    /Grants revoked: 1.*A rule \(line \d+\) names principal.*gives the role auditor/,
  )
  await expect(card(page, 'Events').getByRole('row').nth(1)).toContainText('Offboarded')
  await expectAccessible(page)
  await expect(card(page, 'Roles')).toContainText('Offboarded')
})
