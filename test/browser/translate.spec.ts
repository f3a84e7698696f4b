// The pages keep working while the browser translates them.
import { EVERY_PATH } from './built-in-paths'
import { card, expect, open, openDialog, signIn, startSession, submitWithReason, test } from './fixtures'
import { expectLiteralsKept, translate } from './translate'

test('every page lets the browser translate its prose, and nothing else', async ({ page, expected }) => {
  expected.push(/403/)
  await startSession(page, 'zoe')
  for (const path of EVERY_PATH) {
    await open(page, path)
    await expect(page.getByText('Loading…')).toHaveCount(0)
    await translate(page)
    await expectLiteralsKept(page)
  }
  await startSession(page, 'sam')
  await page.goto('/admin/people')
  await translate(page)
  await expectLiteralsKept(page)
})

test('the translated audience page updates as its field changes', async ({ page }) => {
  await signIn(page, 'kim', '/audience')
  await translate(page)
  const appAudience = '/projects/123456789012/locations/europe-west1/services/iap-admin'
  for (const [audience, message] of [
    [appAudience.replace('europe', 'us'), 'It differs in region.'],
    [appAudience.replace('iap-admin', 'other'), 'It differs in service name.'],
    [appAudience, /This matches your current token$/],
    ['https://a.run.app', 'This is a URL'],
    [`${appAudience}/`, 'Remove the trailing slash'],
  ]) {
    await page.getByLabel('An audience that you already have').fill(audience)
    await expect(card(page, 'Check a value')).toContainText(message)
  }
})

test('the translated tester replaces one person’s result with the next', async ({ page }) => {
  await signIn(page, 'kim', '/admin/policy?tab=tester')
  await translate(page)
  const tester = page.getByRole('tabpanel')
  for (const [email, message, absentMessage] of [
    ['sam@example.com', 'corp_device is missing', 'denied'],
    ['former@example.com', 'denied by the rule', 'is missing'],
    ['a@other.example', 'No rule for this role matches', 'denied'],
  ]) {
    await tester.getByLabel('Email', { exact: true }).fill(email)
    await tester.getByRole('button', { name: 'Show roles' }).click()
    await expect(tester.getByRole('status')).toContainText(message)
    await expect(tester.getByRole('status')).not.toContainText(absentMessage)
  }
})

test('translated lists, forms and the session banner update as their data changes', async ({
  page,
  expected,
}) => {
  expected.push(/401/)
  await signIn(page, 'kim', '/admin/people/pat%40other.example')
  await translate(page)
  for (const role of ['viewer', 'auditor']) {
    const form = await openDialog(page, 'Grant role')
    await form.getByLabel('Role').selectOption(role)
    await submitWithReason(page, 'Translated')
    await expect(form).toContainText(`You granted ${role} to pat@other.example`)
    await form.getByRole('button', { name: 'Done' }).click()
    await page.getByRole('button', { name: `Revoke ${role}` }).click()
    await page.getByRole('dialog').getByLabel('Reason').fill('No longer needed')
    await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
    await expect(card(page, 'Grants').getByRole('row').nth(1)).toContainText(new RegExp(`${role}.*Revoked`))
  }
  await page.evaluate(() => (window.open = () => null))
  await page.request.post('/_iap/end-session')
  await openDialog(page, 'Grant role')
  await submitWithReason(page, 'Too late')
  await page.getByRole('button', { name: 'Renew session' }).click()
  await expect(page.getByRole('link', { name: 'Renew in a new tab' })).toBeVisible()
})
