import { card, expect, expectAccessible, open, signIn, test } from '@/test/browser/fixtures'

test.use({ policy: 'policy.yaml' })

test('support imports, refunds, edits and deletes orders, and the trail shows it', async ({
  page,
  expected,
}) => {
  expected.push(/403|500/)
  await signIn(page, 'sue', '/refunds/import')
  await expect(page).toHaveTitle('Import orders · Acme Admin')
  const many = Array.from({ length: 60_000 }, (_, i) => `9${i},customer-${i}@example.org,1.00\n`).join('')
  for (const [file, words] of [
    ['orders.csv', 'Added 8 of 8'],
    [
      {
        name: 'two-megabytes.csv',
        mimeType: 'text/csv',
        buffer: Buffer.from(`order,customer,total\n${many}`),
      },
      'Added 60000',
    ],
  ]) {
    await page.getByLabel('CSV file', { exact: true }).setInputFiles(file)
    await page.getByRole('button', { name: 'Import' }).click()
    await expect(page.getByRole('main')).toContainText(words)
  }

  await open(page, '/refunds?q=jon')
  await expectAccessible(page)
  await page.getByRole('link', { name: 'A-1002' }).click()
  await page.getByLabel('Reason').fill('Arrived damaged')
  for (const [amount, words] of [
    ['130', 'more than is left'],
    ['29.90', 'Refunded 29.90'],
  ]) {
    await page.getByLabel('Amount').fill(amount)
    await page.getByRole('button', { name: 'Refund' }).click()
    await expect(card(page, 'Refund')).toContainText(words)
  }
  await expect(card(page, 'Payment')).toContainText(/Left\s*100.00/)
  await expect(card(page, 'History').getByRole('row')).toHaveText([
    /When/,
    /sue@example.com.*29.90.*Arrived damaged/,
  ])
  await expectAccessible(page)

  const click = (name) => page.getByRole('button', { name, exact: true }).click()
  const dialog = page.getByRole('dialog')
  await open(page, '/refunds?q=jon')
  await click('Edit')
  await dialog.getByLabel('Total').fill('10')
  await click('Save')
  await expect(dialog.getByLabel('Total')).toHaveAccessibleDescription('29.90 has been refunded already.')
  await dialog.getByLabel('Total').fill('119.90')
  await click('Save')
  await expect(page.getByRole('row', { name: 'A-1002' })).toContainText('119.90')
  await click('Delete')
  await dialog.getByRole('button', { name: 'Delete' }).click()
  await expect(dialog).toContainText('Order A-1002 has a refund.')
  await click('Cancel')

  await page.getByRole('searchbox').fill('mara')
  await expect(page.getByRole('row')).toHaveCount(3)
  await page.getByRole('checkbox', { name: 'Select all' }).check()
  await click('Delete selected')
  await dialog.getByRole('button', { name: 'Delete' }).click()
  await expect(page.getByText('Deleted 2 orders.')).toBeVisible()

  await signIn(page, 'sam', '/refunds/A-1002')
  await expect(card(page, 'Refund')).toContainText('needs the role support')
  expect((await page.goto('/refunds/import')).status()).toBe(403)

  await signIn(page, 'ana', '/admin/audit?action=refund.issued')
  await expect(card(page, 'Events').getByRole('row')).toHaveText([/When/, /order A-1002.*amount: 29.90/])
})
