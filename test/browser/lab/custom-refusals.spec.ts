// What a person sees when a company's own code refuses them, in the fork test/fixtures/lab.
import { LAB } from '../../support/lab'
import { expect, open, signIn, test } from '../fixtures'

test.use({ root: LAB, policy: 'policy.yaml' })

const main = (page) => page.getByRole('main')
const REFUSALS = [
  ['other', 'You do not have access', 'Only its <owner> may see this invoice.'],
  ['sealed', 'You do not have access', 'This invoice is sealed.'],
  ['gone', 'Not found', 'This invoice was deleted.'],
]

test('a page shows its refusal’s message, after a navigation and after a reload', async ({
  page,
  expected,
}) => {
  expected.push(/403|404/)
  await signIn(page, 'lin', '/lab/invoices')
  for (const [id, title, message] of [...REFUSALS, ['unknown', 'Not found', 'at this URL.']]) {
    await open(page, '/lab/invoices')
    for (const load of [
      () => page.getByRole('link', { name: id, exact: true }).click(),
      () => page.reload(),
    ]) {
      await load()
      await expect(page.getByRole('heading', { level: 1 })).toHaveText(title)
      await expect(main(page)).toContainText(message)
      if (id === 'other') await expect(main(page)).toContainText(/forbidden · reference \w{8}/)
    }
  }
})

test('an action answers with its refusal’s status, and the form shows the message', async ({
  page,
  expected,
  loggedProcesses,
}) => {
  expected.push(/403|404/)
  await signIn(page, 'lin', '/lab/invoices')
  for (const [id, , message] of REFUSALS) {
    await page.getByLabel('Invoice', { exact: true }).fill(id)
    const [response] = await Promise.all([
      page.waitForResponse((each) => each.request().method() === 'POST'),
      page.getByRole('button', { name: 'Pay' }).click(),
    ])
    expect(response.status()).toBe(id === 'gone' ? 404 : 403)
    await expect(main(page)).toContainText(message)
    await expect(page.getByLabel('Invoice', { exact: true })).toHaveValue(id)

    const [, reference] = /reference (\w{8})/.exec(await main(page).innerText())
    const [demo] = loggedProcesses
    const logLines = () => demo.stdout.split('\n').filter((line) => line.includes(reference))
    await expect.poll(logLines).toContainEqual(expect.stringContaining(message))
  }
})

test('a page shows its refusal’s message when an action redirects to it', async ({ page, expected }) => {
  expected.push(/404/)
  await signIn(page, 'lin', '/lab/invoices')
  await page.getByRole('button', { name: 'View' }).click()
  await expect(main(page)).toContainText('This invoice was deleted.')
})

test('a page shows its refusal’s message after its loading.tsx has been sent', async ({ page }) => {
  await signIn(page, 'kim', '/lab/wiki?draft=1')
  await expect(main(page)).toContainText('Drafts are private.')
})
