// What a page shows is what it sends, and is still so.
import { card, expect, open, signIn, test } from './fixtures'
import { EVERY_PATH } from './paths'

test.use({ policy: 'test/fixtures/requests.yaml' })

async function holdScripts(page) {
  let release
  const held = new Promise((resolve) => (release = resolve))
  await page.route('**/_next/static/**/*.js', (route) => held.then(() => route.continue()))
  return release
}

test('before its scripts have run, every form waits, and none would submit by GET', async ({ page }) => {
  await signIn(page, 'kim')
  await page.route('**/_next/static/**/*.js', (route) =>
    route.fulfill({ contentType: 'text/javascript', body: '' }),
  )
  for (const path of EVERY_PATH) {
    await page.goto(path)
    const usable = page.locator('main :is(input, select, textarea, button):enabled, form:not([method=post])')
    expect(await usable.evaluateAll((all) => all.map((each) => each.outerHTML))).toEqual([])
  }
})

test('a role that is chosen as the page loads is the one asked for', async ({ page, api }) => {
  await signIn(page, 'olu')
  const release = await holdScripts(page)
  await page.goto('/access?role=auditor&next=/admin/audit', { waitUntil: 'commit' })
  const form = card(page, 'Ask for a role')
  await expect(form).toContainText('Loading…')
  const choosing = form.getByLabel('Role').selectOption('payroll')
  release()
  await choosing
  await form.getByLabel('Reason').fill('Month end')
  await form.getByLabel('Reason').press('Enter')
  await expect(form).toContainText('You asked for payroll')
  await expect(page).toHaveURL('/access?role=auditor&next=/admin/audit')
  expect((await api('olu', '/api/requests')).requests[0]).toMatchObject({
    role: 'payroll',
    reason: 'Month end',
  })
})

test('what is typed while a form is on its way stays', async ({ page }) => {
  await signIn(page, 'kim', '/admin/people')
  const form = card(page, 'Grant a role')
  await page.route('**/api/admin/grants', async (route) => {
    if (route.request().method() === 'POST') await form.getByLabel('Address').fill('second@example.com')
    await route.continue()
  })
  await form.getByLabel('Address').fill('first@example.com')
  await form.getByLabel('Reason').fill('Both')
  await form.getByRole('button').dblclick()
  await expect(form).toContainText('Granted viewer to first@example.com')
  await expect(form.getByLabel('Address')).toHaveValue('second@example.com')
})

test('Back shows nothing of a role that has been revoked', async ({ page, api, expected }) => {
  expected.push(/403/)
  const { id } = await api('kim', '/api/admin/grants', {
    email: 'sam@example.com',
    role: 'auditor',
    reason: 'Why',
  })
  await signIn(page, 'sam', '/access/me')
  await expect(card(page, 'Roles')).toContainText('Granted by kim')
  for (const name of ['Policy', 'Access']) {
    await page.getByRole('navigation').getByRole('link', { name, exact: true }).click()
    await expect(page.getByRole('heading', { level: 1 })).toHaveText(name)
  }
  await api('kim', `/api/admin/grants/${id}`, undefined, 'DELETE')

  await page.evaluate(() => history.go(-2))
  await expect(card(page, 'Roles')).toContainText(/auditor\s*Not held/)
  await expect(page.getByRole('navigation')).not.toContainText('Policy')
  let release
  await page.route(/policy.*_rsc/, (route) =>
    new Promise((resolve) => (release = resolve)).then(() => route.continue()),
  )
  await page.evaluate(() => history.forward())
  await expect.poll(() => release).toBeDefined()
  await expect(card(page, 'In force')).toBeHidden()
  release()
  await expect(page.getByRole('main')).toContainText('This needs the role auditor')
})

test('a list’s page is in the address, and an empty one does not speak for the whole', async ({
  page,
  api,
}) => {
  const { grants } = await api('kim', '/api/admin/grants')
  for (let i = grants.length; i <= 50; i++) {
    await api('kim', '/api/admin/grants', { email: `p${i}@example.com`, role: 'payroll', reason: 'Why' })
  }
  await signIn(page, 'kim', '/admin/audit')
  const rows = card(page, 'Events').getByRole('row')
  await Promise.all([page.waitForResponse(/cursor=/), page.getByRole('button', { name: 'Older' }).click()])
  await expect(page.getByText('Loading…')).toHaveCount(0)
  const second = await rows.nth(1).locator('small').first().textContent()
  const address = page.url()
  await rows.getByRole('link').first().click()
  await expect(card(page, 'Grants')).toBeVisible()
  await page.goBack()
  await expect(page).toHaveURL(address)
  await expect(page.getByRole('button', { name: 'Newer' })).toBeEnabled()
  await expect(rows.nth(1)).toContainText(second)

  await open(page, '/admin/people')
  const list = card(page, 'Grants in force')
  await list.getByRole('button', { name: 'Older' }).click()
  await expect(list.getByRole('row')).toHaveCount(2)
  await list.getByRole('button', { name: /^Revoke/ }).click()
  await page.getByRole('dialog').getByRole('button', { name: 'Revoke' }).click()
  await expect(list.getByRole('row').last()).toContainText('Revoked')
  await open(page, page.url())
  await expect(list).toContainText('There is nothing older')
  await list.getByRole('button', { name: 'Newer' }).click()
  await expect(list.getByRole('row')).toHaveCount(51)
})

test('people’s text sets its own direction, and disturbs nothing around it', async ({ page, api }) => {
  const [first, last] = ['תיקון', 'דחוף']
  const { id } = await api('ana', '/api/requests', {
    role: 'payroll',
    reason: `${first} Jira ${last}`,
    minutes: 5,
  })
  const leftOf = (word) =>
    page.evaluate((wanted) => {
      const walker = document.createTreeWalker(document.querySelector('main'), NodeFilter.SHOW_TEXT)
      while (walker.nextNode() && !walker.currentNode.data.includes(wanted));
      const [range, at] = [document.createRange(), walker.currentNode.data.indexOf(wanted)]
      range.setStart(walker.currentNode, at)
      range.setEnd(walker.currentNode, at + wanted.length)
      return range.getBoundingClientRect().x
    }, word)

  for (const [who, path] of [
    ['kim', '/access'],
    ['ana', '/access'],
    ['kim', '/admin/audit'],
    ['kim', "/admin/people/ana.o'neil@example.com"],
  ]) {
    await signIn(page, who, path)
    await expect(page.getByText(first).first()).toBeVisible()
    const places = await Promise.all([last, 'Jira', first].map(leftOf))
    expect(places).toEqual(places.toSorted((a, b) => a - b))
  }

  await api('kim', `/api/requests/${id}/reject`, { comment: 'no \u2069\u202eturned' })
  await open(page, '/admin/audit?action=request.rejected')
  await expect(page.getByText('turned')).toBeVisible()
  expect(await leftOf('”')).toBeGreaterThan(await leftOf('turned'))
})

test('the grant form offers only the times that the policy allows', async ({ page }) => {
  await signIn(page, 'kim', '/admin/people/lim@example.com')
  const form = card(page, 'Grant a role')
  await form.getByLabel('Role').selectOption('support')
  await expect(form.getByLabel('Role')).toHaveAccessibleDescription(/at most 2 hours/)
  await expect(form.getByLabel('Expires').locator('option')).toHaveText([
    /1 hour/,
    /policy allows/,
    /my choice/,
  ])
  await form.getByLabel('Reason').fill('Why')
  await form.getByRole('button').click()
  await expect(card(page, 'Grants')).toContainText(/support.*in 2 h/)
})
