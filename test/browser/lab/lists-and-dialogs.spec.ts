// A company's list of 100,000 customers with its dialogs, in the fork test/fixtures/lab.
import { LAB } from '../../support/lab'
import { card, expect, expectAccessible, signIn, test } from '../fixtures'

test.use({ root: LAB, policy: 'policy.yaml' })

const button = (parent, name) => parent.getByRole('button', { name, exact: true })
const row = (page, name) => page.getByRole('row').filter({ has: page.getByText(name, { exact: true }) })
const tick = (page, name) => page.getByRole('checkbox', { name, exact: true }).check()

function listPostStatuses(page) {
  const statuses = []
  page.on(
    'response',
    (response) => response.request().method() === 'POST' && statuses.push(response.status()),
  )
  return statuses
}

test('an edit shows errors under their fields, and never shows an older value than it saved', async ({
  page,
  expected,
}) => {
  expected.push(/500/)
  await signIn(page, 'lin', '/lab/customers?q=Customer+600')
  const [dialog, statuses] = [page.getByRole('dialog'), listPostStatuses(page)]
  const [name, email] = [dialog.getByLabel('Name'), dialog.getByLabel('Email')]
  await button(row(page, 'Customer 600'), 'Edit').click()

  await name.fill('thrown')
  await name.press('Enter')
  await expect(name).toHaveAccessibleDescription('This name is taken.')
  await expect(dialog).toContainText('No field has this error.')

  await name.fill('Customer 600 Ltd')
  await email.fill('nothing')
  await button(dialog, 'Save').click()
  await expect(email).toHaveAccessibleDescription('This is not an email.')
  await expect(email).toBeFocused()
  await expect(dialog.locator('[aria-invalid=true]')).toHaveCount(1)
  await expect(dialog.getByRole('alert')).toHaveCount(1)
  await expectAccessible(page)

  await email.fill('new@example.org')
  await button(dialog, 'Save').dblclick()
  await expect(page.getByText('Saved Customer 600 Ltd.')).toBeVisible()
  await expect(dialog).toHaveCount(0)
  await button(row(page, 'Customer 600 Ltd'), 'Edit').click()
  await expect(name).toHaveValue('Customer 600 Ltd')
  await page.keyboard.press('Escape')

  const form = card(page, 'Our own details')
  await form.getByLabel('Name').fill('Acme')
  await button(form, 'Update').click()
  await expect(form).toContainText('Saved Acme.')
  await expect(form.getByLabel('Name')).toHaveValue('Acme')
  expect(statuses).toEqual([500, 200, 200, 200])

  // Another action changes the row. Only what the person has typed since the save stays.
  await form.getByLabel('Email').fill('typed@example.com')
  await expect(form).not.toContainText('Saved Acme.')
  await button(form, 'Downgrade').click()
  await button(dialog, 'Go').click()
  await expect(form.getByLabel('Plan')).toHaveValue('free')
  await expect(form.getByLabel('Is active')).not.toBeChecked()
  await expect(form.getByLabel('Notes')).toHaveValue('On the free plan.')
  await expect(form.getByLabel('Email')).toHaveValue('typed@example.com')
})

test('a dialog keeps what was typed when the session has ended', async ({ page, expected }) => {
  expected.push(/401|IAP stopped/)
  await signIn(page, 'lin', '/lab/customers?q=Customer+700')
  const dialog = page.getByRole('dialog')
  await button(row(page, 'Customer 700'), 'Edit').click()
  await dialog.getByLabel('Name').fill('Initech')
  await page.request.post('/_iap/end-session')
  await button(dialog, 'Save').click()
  await button(dialog, 'Renew session').click()
  await expect(button(dialog, 'Renew session')).toHaveCount(0)
  await button(dialog, 'Save').click()
  await expect(page.getByText('Saved Initech.')).toBeVisible()
})

test('a dangerous dialog is not confirmed by Enter alone, and covers only the rows that are shown', async ({
  page,
}) => {
  await signIn(page, 'lin', '/lab/customers')
  const [dialog, statuses] = [page.getByRole('dialog'), listPostStatuses(page)]
  await button(row(page, 'Customer 1'), 'Delete').press('Enter')
  await expect(button(dialog, 'Delete for good')).toHaveAttribute('data-button', 'danger')
  await expect(button(dialog, 'Cancel')).toBeFocused()
  await page.keyboard.press('Enter')
  await expect(button(row(page, 'Customer 1'), 'Delete')).toBeFocused()

  await tick(page, 'Customer 2')
  await page.getByRole('link', { name: 'Next' }).press('Enter')
  await expect(page.getByText('51 to 100 of 100,000')).toBeVisible()
  await tick(page, 'Customer 51')
  await page.getByRole('searchbox').fill('Customer 51')
  await expect(page).toHaveURL(/\?q=Customer\+51$/)
  await expect(page.getByText('0 selected')).toBeVisible()

  await page.getByRole('link', { name: 'Name' }).click()
  await expect(page.getByRole('columnheader', { name: 'Name' })).toHaveAttribute('aria-sort', 'ascending')
  await page.getByRole('link', { name: 'Name' }).click()
  await tick(page, 'Customer 51999')
  await tick(page, 'Customer 51998')
  await page.setViewportSize({ width: 360, height: 740 })
  await expectAccessible(page)
  await button(page, 'Delete selected').click()
  await expect(dialog).toContainText('This applies to 2 selected rows.')
  await dialog.getByLabel('Note').press('Enter')
  await dialog.getByLabel('Note').fill('Duplicates')
  expect(statuses).toEqual([])
  await button(dialog, 'Delete for good').click()
  await expect(page.getByText('Deleted 51999, 51998.')).toBeVisible()
  await expect(page.getByText('0 selected')).toBeVisible()
  await expect(row(page, 'Customer 51999')).toHaveCount(0)
  expect(statuses).toEqual([200])
})

test('a dialog for a row that has gone says so, and the list behind it catches up', async ({
  page,
  context,
  expected,
}) => {
  expected.push(/500/)
  await signIn(page, 'lin', '/lab/customers?q=Customer+8000')
  const other = await context.newPage()
  await other.goto(page.url())
  for (const tab of [other, page]) {
    await button(row(tab, 'Customer 8000'), 'Delete').click()
    await button(tab, 'Delete for good').click()
    await expect(row(tab, 'Customer 8000')).toHaveCount(0)
  }
  await expect(page.getByRole('dialog')).toContainText('It is gone already.')
})
