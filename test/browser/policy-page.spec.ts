import { readFileSync } from 'node:fs'
import { card, expect, expectAccessible, selectTab, signIn, test } from './fixtures'

test('the tester shows the roles for a described person or for pasted claims', async ({ page, expected }) => {
  expected.push(/400/)
  await signIn(page, 'ana', '/admin/policy?tab=tester')
  const tester = page.getByRole('tabpanel')
  const showRoles = () => tester.getByRole('button', { name: 'Show roles' }).click()

  await tester.getByLabel('Email', { exact: true }).fill('lee@example.com')
  await tester.getByLabel('Groups').fill('security@example.com')
  await tester.getByLabel('Access levels').fill('corp_devise')
  await showRoles()
  await expect(tester.getByLabel('Access levels')).toHaveAccessibleDescription(/one of corp_device/)
  await tester.getByLabel('Access levels').fill('corp_device')
  await showRoles()
  await expect(tester.getByRole('status')).toContainText(
    /group security@example.com.*Cannot open\s*People.*Can request\s*auditor/,
  )
  await expectAccessible(page)

  await tester.getByLabel('Paste claims').check()
  const claims = tester.getByLabel('Claims', { exact: true })
  await claims.fill('{')
  await showRoles()
  await expect(claims).toHaveAccessibleDescription(/JSON object/)
  await claims.fill('{"sub": "accounts.google.com:1", "email": "former@example.com"}')
  await showRoles()
  await expect(tester.getByRole('status')).toContainText('denied by the rule')
})

test('a policy is previewed from a file as Windows saves it, or from pasted text', async ({ page }) => {
  await signIn(page, 'ana', '/admin/policy')
  await expect(card(page, 'Who can request which role')).toContainText(
    /admin.*emergency access.*auditor.*1 from admin.*4 hours/,
  )
  await expect(card(page, 'Current rules')).toContainText(
    /Prepares payouts.*Exclusive roles\s*payout_creator\s*payout_approver/,
  )
  await expect(card(page, 'Tests')).toContainText(/Finance prepares payouts.*finance@example.com/)
  await selectTab(page, 'Preview a change')
  const preview = card(page, 'Preview a policy')
  const text = readFileSync('policy.demo.yaml', 'utf8')
    .replace('group: security@', 'group: audit@')
    .replace('Outsiders get', 'Strangers get')
    .replaceAll('\n', '\r\n')
  await preview.getByLabel('Choose a file').setInputFiles({
    name: 'policy.yaml',
    mimeType: 'text/yaml',
    buffer: Buffer.from(`\uFEFF${text}`, 'utf16le'),
  })
  await expect(preview.getByRole('status')).toContainText(
    /members of audit@example.com are not known.*Outsiders get nothing. was removed.*1 would lose a role.*ana.o'neil@example.com\s*auditor/,
  )
  await expectAccessible(page)

  for (const [policy, message] of [
    ['version: 1', 'nobody will be admin.'],
    ['version: 1\nrolls:', 'Line 2: Unknown key'],
    [
      'version: 1\ntests: [{ name: Kim, as: { email: kim@example.com }, has: [admin] }]',
      /would not start.*Line 2: The test .Kim. fails/,
    ],
  ]) {
    await preview.getByLabel('Or paste it').fill(policy)
    await preview.getByRole('button', { name: 'Preview' }).click()
    await expect(preview.getByRole('status')).toContainText(message)
  }
})

test('the tester fills itself in from a person who has signed in, or from one’s own account', async ({
  page,
}) => {
  const result = card(page, 'Result')
  await page.setViewportSize({ width: 360, height: 700 })
  await signIn(page, 'kim', '/admin/policy?tab=tester')
  await page.getByLabel('Fill in from a person').fill('neil')
  await page.getByRole('group', { name: 'People who match' }).getByRole('button').click()
  await expect(result).toContainText(/auditor\s*Active/)
  await expect(result.getByRole('heading', { name: 'Result' })).toBeInViewport()
  await expect(page.getByLabel('Groups')).toHaveValue(/finance@example.com\W+security@example.com/)
  await page.getByLabel('Groups').clear()
  await page.getByRole('button', { name: 'Show roles' }).click()
  await expect(result).toContainText(/auditor\s*Not held/)

  // An auditor may not read other people's identities.
  await signIn(page, 'ana', '/admin/policy?tab=tester')
  await expect(page.getByLabel('Fill in from a person')).toHaveCount(0)
  await page.getByRole('button', { name: 'Fill in from my own account' }).click()
  await expect(result).toContainText(/auditor\s*Active/)
})

test('a tab is kept in the URL, follows the arrow keys, and keeps what was typed in it', async ({ page }) => {
  await signIn(page, 'ana', '/admin/policy?tab=tester')
  await page.getByLabel('Groups').fill('typed@example.com')
  await page.getByRole('tab', { name: 'Tester' }).press('ArrowLeft')
  await expect(page).toHaveURL('/admin/policy?tab=pages')
  await expect(card(page, 'Which role opens which page')).toBeVisible()
  await page.keyboard.press('ArrowRight')
  await expect(page.getByLabel('Groups')).toHaveValue('typed@example.com')
})
