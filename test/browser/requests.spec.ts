import { card, expect, expectAccessible, open, polled, signIn, test } from './fixtures'
import { translate } from './translate'

for (const isTranslated of [false, true]) {
  test(`Sam asks and Kim approves, side by side${isTranslated ? ', on translated pages' : ''}`, async ({
    page: sam,
    browser,
    baseURL,
    expected,
  }) => {
    expected.push(/403/)
    const kim = await (await browser.newContext({ baseURL })).newPage()
    await Promise.all([sam, kim].map((page) => page.clock.install()))
    await signIn(kim, 'kim', '/access')
    await sam.request.get('/_iap/sign-in?as=sam&next=/api/me')
    expect((await sam.goto('/admin/audit?action=request.approved')).status()).toBe(403)
    await expectAccessible(sam)
    await Promise.all([
      sam.waitForResponse('**/api/me'),
      sam.getByRole('link', { name: 'Request access' }).click(),
    ])
    if (isTranslated) await Promise.all([sam, kim].map(translate))
    await expect(sam.getByLabel('Role', { exact: true })).toHaveValue('auditor')

    const [waiting, latest] = [
      card(kim, 'Waiting for your decision'),
      card(sam, 'My requests').getByRole('row').nth(1),
    ]
    async function ask(reason) {
      await sam.getByLabel('Duration').selectOption('120')
      await sam.getByLabel('Reason').fill(reason)
      await sam.getByRole('button', { name: 'Request access' }).click()
      await expect(latest).toContainText(new RegExp(`${reason}.*Pending`))
      const words = `sam@example.com asks for auditor for 2 hours.*${reason}.*Audit trail.*Held before\\s*auditor`
      await polled(kim, (soon) => soon(waiting).toContainText(new RegExp(words)))
    }
    await ask('Just because')
    await expect(kim.getByRole('navigation').getByRole('link', { name: 'Access 1' })).toBeVisible()
    await expectAccessible(kim)
    await waiting.getByLabel('Comment').fill('Which ticket?')
    await waiting.getByRole('button', { name: 'Reject' }).click()
    await polled(sam, (soon) => soon(latest).toContainText(/Rejected.*kim@example.com: “Which ticket\?”/))

    await ask('<b>Ticket 4711</b>')
    await waiting.getByRole('button', { name: 'Approve' }).click()
    await expect(waiting).toContainText(/You rejected auditor.*You approved auditor for sam@example.com/)
    await polled(sam, (soon) => soon(sam).toHaveURL('/admin/audit?action=request.approved'))
    await expect(card(sam, 'Events').getByRole('row').nth(1)).toContainText(
      /kim@example.com\s*Approved\s*auditor for sam@/,
    )

    await open(sam, '/access/me')
    await expect(card(sam, 'Roles')).toContainText('Ends in 2 h')
    await open(sam, '/access?next=//other.example')
    await sam.getByRole('button', { name: 'Give up auditor' }).waitFor()
    await expect(sam.getByRole('link', { name: /Continue/ })).toHaveCount(0)
    await sam.getByRole('button', { name: 'Give up auditor' }).click()
    await expect(sam.getByRole('navigation')).not.toContainText('Audit trail')
    await kim.context().close()
  })
}

test('Olu breaks the glass, and it stands out', async ({ page, expected }) => {
  expected.push(/403/)
  await signIn(page, 'olu')
  await page.goto('/admin/people')
  await Promise.all([
    page.waitForResponse('**/api/me'),
    page.getByRole('link', { name: 'Request access' }).click(),
  ])
  await page.getByLabel('Reason').fill('Incident 12')
  await page.getByRole('button', { name: 'Break the glass' }).click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText('People')

  await open(page, '/admin/audit?person=olu@example.com')
  await expect(card(page, 'Events')).toContainText(
    /Used a borrowed role\/admin\/people.*Granted: break-glass.*Incident 12/,
  )
  await open(page, '/admin')
  await expect(card(page, 'Notices')).toContainText(/Last sent\s*just now/)
  await open(page, '/access')
  await page.getByRole('button', { name: 'Give up admin' }).click()
  await expect(card(page, 'My grants')).toContainText('None is in force')
})
