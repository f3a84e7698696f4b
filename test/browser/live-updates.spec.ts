// Lists show the latest data. A click still acts on what the person saw: rows of the approval queue keep their
// places, and every other change is confirmed in a dialog.
import { testWithoutChat as test } from './app-variants'
import {
  card,
  expect,
  expectAccessible,
  openDialog,
  polled,
  selectTab,
  signIn,
  submitWithReason,
} from './fixtures'

const requestRole = (api, id, role) => api(id, '/api/requests', { role, reason: 'Because', minutes: 60 })
const grant = (api, email, role = 'payroll') =>
  api('zoe', '/api/admin/grants', { email, role, reason: 'Long '.repeat(30) })
const revoke = (api, { id }) => api('zoe', `/api/admin/grants/${id}`, undefined, 'DELETE')

const pendingCount = (page) => page.getByTitle('Requests waiting').filter({ visible: true })
const toast = (page) => page.getByRole('alert').filter({ has: page.getByLabel('Dismiss') })

test.beforeEach(({ page }) => page.clock.install())

/** Records where each control of the queue is. Returns a check that it is still there, or is gone and has left a gap. */
async function recordControls(page) {
  await expect(page.getByText('Loading…')).toHaveCount(0)
  const findMoves = await page.evaluateHandle(() => {
    const readControls = () =>
      [...document.querySelectorAll('[aria-label^="Waiting for"] :is(a, button, input, select)')]
        .filter((element) => element.checkVisibility({ visibilityProperty: true }))
        // The box for later approvals scrolls, so a link in it may lie outside it and be out of reach.
        .filter((element) => !element.closest('[aria-live]'))
        .map((element) => {
          const { x, y, width, height } = element.getBoundingClientRect()
          const label = `${element.ariaLabel ?? element.href ?? element.firstChild?.textContent}`
          return { element, label, box: [x + scrollX, y + scrollY, width, height].map(Math.round) }
        })
    const overlap = ([x, y, w, h], [a, b, c, d]) => x < a + c && a < x + w && y < b + d && b < y + h
    const describe = ({ label, box }) => `${label} at ${box.slice(0, 2)}`
    const controlsBefore = readControls()
    return () => {
      const controlsNow = readControls()
      return controlsBefore.flatMap((before) => {
        const after =
          controlsNow.find(({ element }) => element === before.element) ??
          controlsNow.find(({ box }) => overlap(box, before.box))
        if (!after || describe(before) === describe(after)) return []
        return `${describe(before)} became ${describe(after)}`
      })
    }
  })
  return async () => expect(await findMoves.evaluate((find) => find()), 'controls that moved').toEqual([])
}

for (const width of [1280, 360]) {
  test.describe(`at ${width} px`, () => {
    test.use({ viewport: { width, height: 800 } })

    test('an approver’s rows keep their places, and show each request’s outcome', async ({ page, api }) => {
      const samsRequest = await requestRole(api, 'sam', 'auditor')
      const anasRequest = await requestRole(api, 'ana', 'auditor')
      const olusRequest = await requestRole(api, 'olu', 'payroll')
      await signIn(page, 'kim', '/access')
      const queue = card(page, 'Waiting for your approval')
      await queue.getByLabel('Comment for sam').fill('Half a sent')
      const expectUnmoved = await recordControls(page)

      await requestRole(api, 'ana', 'admin')
      await api('ana', `/api/requests/${anasRequest.id}/withdraw`, {})
      await api('zoe', `/api/requests/${olusRequest.id}/approve`, {})
      await polled(page, async (soon) => {
        await soon(queue).toContainText(
          /sam@.*ana.*was withdrawn.*olu@.*was approved by zoe@example.com.*ana.*requests admin/,
        )
        await soon(pendingCount(page)).toHaveText('2')
      })
      await expectUnmoved()
      await expect(queue.getByLabel('Comment for sam')).toHaveValue('Half a sent')

      const approve = queue.getByRole('button', { name: 'Approve auditor for sam' })
      await approve.hover()
      for (let click = 0; click < 2; click++) {
        await page.mouse.down()
        await page.mouse.up()
        await expect(queue).toContainText('You approved auditor for sam@example.com')
      }
      await expectUnmoved()
      await expectAccessible(page)
      expect((await api('zoe', '/api/requests?view=to_decide')).requests).toMatchObject([{ role: 'admin' }])
      expect((await api('sam', `/api/requests/${samsRequest.id}`)).status).toBe('approved')

      await expect(queue.getByRole('button', { name: /^Approve/ })).toHaveAccessibleName(/admin for ana/)
    })

    test('an approval that arrives later moves no row, must be confirmed, and its shorter time counts', async ({
      page,
      api,
    }) => {
      const { id } = await requestRole(api, 'sam', 'treasury')
      await requestRole(api, 'ana', 'auditor')
      await signIn(page, 'kim', '/access')
      const time = page.getByLabel('Time to give sam').locator('option:checked')
      await expect(time).toHaveText('1 hour')
      const expectUnmoved = await recordControls(page)
      await api('zoe', `/api/requests/${id}/approve`, {
        minutes: 20,
        comment: 'Only if finance confirms. '.repeat(9),
      })
      await polled(page, (soon) => soon(time).toHaveText('20 minutes (shortened)'))
      await expect(page.getByRole('main')).toContainText(/1 of 2 given.*zoe@example.com.*Only if finance/)
      await expectUnmoved()
      const dialog = await openDialog(page, 'Approve treasury for sam')
      await expect(dialog).toContainText(/zoe@example.com for 20 minutes: “Only if finance/)
      await dialog.getByRole('button', { name: 'Approve for 20 minutes' }).click()
      await expect(page.getByRole('main')).toContainText(
        'You approved treasury for sam@example.com, for 20 minutes.',
      )
      await expectUnmoved()
    })

    test('a refused decision and a failed poll move no row of the queue', async ({ page, api, expected }) => {
      expected.push(/502/)
      for (const id of ['sam', 'ana']) await requestRole(api, id, 'auditor')
      await signIn(page, 'kim', '/access')
      const expectUnmoved = await recordControls(page)
      await page.route('**/api/**', (route) => route.fulfill({ status: 502 }))
      await page.getByRole('button', { name: 'Approve auditor for sam' }).click()
      await expect(toast(page)).toContainText(/Could not approve auditor for sam@example.com.*status 502/)
      await polled(page, (soon) => soon(card(page, 'Waiting for your approval')).toContainText('status 502'))
      await expectUnmoved()

      await page.unrouteAll()
      await page.getByRole('button', { name: 'Reject auditor for ana' }).press('Enter')
      await page.getByText('You rejected').waitFor()
      await expect(toast(page)).toBeVisible()
      await page.getByRole('button', { name: 'Approve auditor for sam' }).press('Enter')
      await expect(toast(page)).toHaveCount(0)
    })
  })
}

test('a list shows the latest data by itself, and keeps it when a poll fails', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/502/)
  const earlierGrant = await grant(api, 'earlier@example.com')
  await signIn(page, 'kim', '/admin/people?tab=grants')
  const list = card(page, 'Active grants')
  await expect(list).toContainText('earlier@')
  await revoke(api, earlierGrant)
  await grant(api, 'later@example.com')
  await polled(page, (soon) => soon(list.getByRole('row')).toHaveText([/Person/, /later@/]))

  await page.route('**/api/**', (route) => route.fulfill({ status: 502 }))
  await polled(page, (soon) => soon(list).toContainText(/Not up to date.*later@.*status 502/))
})

test('the revoke dialog keeps naming its grant after a poll has replaced the row', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/404|409/)
  const first = await grant(api, 'first@example.com')
  await signIn(page, 'kim', '/admin/people?tab=grants')
  const dialog = await openDialog(page, 'Revoke payroll from first@')
  await expect(dialog.getByRole('button', { name: 'Revoke' })).toBeEnabled()
  await revoke(api, first)
  await grant(api, 'second@example.com')
  await polled(page, (soon) => soon(page.locator('main tbody tr:visible')).toHaveText([/second@/]))

  await expect(dialog.getByRole('heading')).toHaveText('Revoke payroll from first@example.com?')
  const [request] = await Promise.all([
    page.waitForRequest(/revoke\?warnings$/),
    submitWithReason(page, 'Done'),
  ])
  expect(request.url()).toContain(first.id)
  expect((await api('kim', '/api/admin/grants')).grants).toMatchObject([{ email: 'second@example.com' }])
})

test('a double click on a row’s button only opens the dialog', async ({ page, api }) => {
  const { id } = await requestRole(api, 'sam', 'auditor')
  await signIn(page, 'sam', '/access')
  await page.getByRole('button', { name: 'Withdraw: auditor' }).dblclick()
  await expect(page.getByRole('dialog')).toBeVisible()
  expect((await api('sam', `/api/requests/${id}`)).status).toBe('pending')
})

test('withdrawing a request that was approved in the meantime does not end the access', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/409/)
  const { id } = await requestRole(api, 'sam', 'auditor')
  await signIn(page, 'sam', '/access')
  const dialog = await openDialog(page, 'Withdraw: auditor')
  await api('kim', `/api/requests/${id}/approve`, {})
  await polled(page, (soon) =>
    soon(page.locator('main tbody tr').first()).toContainText(/Approved.*End access/),
  )
  await expect(dialog.getByRole('heading')).toHaveText('Withdraw your request for auditor?')
  await dialog.getByRole('button', { name: 'Withdraw' }).click()
  await expect(dialog.getByRole('alert')).toContainText('conflict')
  expect((await api('sam', '/api/me')).roles).toContain('auditor')
})

test('an error is still reported if its dialog was closed while the request was in flight', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/502/)
  await requestRole(api, 'sam', 'auditor')
  await signIn(page, 'sam', '/access')
  const dialog = await openDialog(page, 'Withdraw: auditor')
  const pausedRoute = new Promise((resolve) => page.route('**/withdraw', resolve))
  await dialog.getByRole('button', { name: 'Withdraw' }).click()
  const route = await pausedRoute
  await page.keyboard.press('Escape')
  await expect(dialog).toHaveCount(0)
  await route.fulfill({ status: 502 })
  await expect(toast(page)).toContainText(/Withdraw your request for auditor.*status 502/)
})

test('a late result waits for the form that was opened in the meantime', async ({ page }) => {
  await signIn(page, 'kim', '/admin/people/late@example.com')
  const dialog = await openDialog(page, 'Grant role')
  const pausedRoute = new Promise((resolve) => page.route('**/api/admin/grants', resolve))
  await submitWithReason(page, 'The first')
  const route = await pausedRoute
  await page.keyboard.press('Escape')
  await openDialog(page, 'Grant role')
  await dialog.getByLabel('Reason').fill('The second')
  await route.continue()
  await expect(page.locator('[aria-label="Grants"]')).toContainText('The first')
  await expect(dialog.getByLabel('Reason')).toHaveValue('The second')
  await page.keyboard.press('Escape')
  await expect(dialog).toContainText('You granted viewer to late@example.com')
})

test('a row says so when its request is still pending, but no longer waits for this approver', async ({
  page,
  api,
}) => {
  await requestRole(api, 'sam', 'auditor')
  await signIn(page, 'kim', '/access')
  const queue = card(page, 'Waiting for your approval')
  await expect(queue.getByRole('button', { name: /^Approve/ })).toBeVisible()
  await page.route('**/api/requests?view=to_decide', (route) =>
    route.fulfill({ json: { requests: [], next: null } }),
  )
  await polled(page, (soon) => soon(queue).toContainText(/sam@.*no longer waiting for you/))
  await expect(queue.getByRole('button')).toHaveCount(0)
})

test('somebody who could not use a role is told so, and is not led back to the page', async ({
  page,
  api,
}) => {
  await signIn(page, 'ana', encodeURIComponent('/access?role=vault&next=/admin'))
  await expect(page.getByRole('dialog')).toContainText(/could not use this role right now.*corp_device/)
  await submitWithReason(page, 'Audit')
  await page.getByRole('button', { name: 'Done' }).click()
  const [{ id }] = (await api('ana', '/api/requests')).requests
  await api('zoe', `/api/requests/${id}/approve`, {})
  const main = page.getByRole('main')
  await polled(page, (soon) => soon(main).toContainText(/vault, but you cannot use it.*corp_device/))
  await page.clock.fastForward(6000)
  await expect(main).not.toContainText('opens by itself')
  await expect(page).toHaveURL(/role=vault/)
})

test('a search finds somebody who has a grant but has not signed in, on both tabs', async ({ page, api }) => {
  for (const email of ['new.starter@example.com', 'other@example.com']) await grant(api, email)
  await signIn(page, 'kim', '/admin/people')
  await card(page, 'Who has signed in').getByLabel('Search').fill('New Starter')
  const rows = [/Person/, /new.starter@/]
  await expect(card(page, 'Who has a grant, but has not signed in').getByRole('row')).toHaveText(rows)
  await selectTab(page, 'Active grants')
  await expect(card(page, 'Active grants').getByRole('row')).toHaveText(rows)
})

test('the second click of a double click decides nothing', async ({ page, api }) => {
  const { id } = await requestRole(api, 'sam', 'auditor')
  await signIn(page, 'kim', '/access')
  await page.getByRole('button', { name: 'Approve auditor for sam' }).hover()
  await page.mouse.down({ clickCount: 2 })
  await page.mouse.up({ clickCount: 2 })
  await page.getByRole('button', { name: 'Reject auditor for sam' }).press('Enter')
  await expect(card(page, 'Waiting for your approval')).toContainText('You rejected auditor')
  expect((await api('sam', `/api/requests/${id}`)).status).toBe('rejected')
})

test('an approval is refused if another arrived after the last poll', async ({ page, api, expected }) => {
  expected.push(/409/)
  const { id } = await requestRole(api, 'sam', 'treasury')
  await signIn(page, 'kim', '/access')
  const pausedRoute = new Promise((resolve) => page.route('**/approve', resolve))
  await page.getByRole('button', { name: 'Approve treasury for sam' }).click()
  const route = await pausedRoute
  await api('zoe', `/api/requests/${id}/approve`, { comment: 'Only if finance confirms' })
  await route.continue()
  await expect(toast(page)).toContainText('Somebody else has approved this request')
  await expect(page.getByRole('main')).toContainText(/zoe@example.com: “Only if finance confirms”/)
  expect((await api('sam', `/api/requests/${id}`)).status).toBe('pending')
  await api('sam', `/api/requests/${id}/withdraw`, {})
})

test('a row shows a link in full, and follows its request after the first approval', async ({
  page,
  api,
}) => {
  await page.setViewportSize({ width: 360, height: 800 })
  const link = `https://tickets.example.com/${'a1'.repeat(40)}`
  const { id } = await api('sam', '/api/requests', { role: 'treasury', reason: `See ${link}`, minutes: 60 })
  await signIn(page, 'kim', '/access')
  const queue = card(page, 'Waiting for your approval')
  const lineCount = queue.getByText(link, { exact: true }).evaluate((text) => text.getClientRects().length)
  expect(await lineCount).toBeGreaterThan(1)
  await queue.getByRole('button', { name: 'Approve' }).click()
  await expect(queue).toContainText(/1 of 2 given.*It needs another approval/)
  await api('zoe', `/api/requests/${id}/reject`, {})
  await polled(page, (soon) =>
    soon(queue.getByRole('alert')).toHaveText(
      'After your approval, this request was rejected by zoe@example.com.',
    ),
  )
})

test('the last row of an older page of the queue stays after it is decided', async ({ page, api }) => {
  for (const id of ['sam', 'ana']) await requestRole(api, id, 'auditor')
  await page.route('**/api/requests?view=to_decide*', (route) =>
    route.continue({ url: `${route.request().url()}&limit=1` }),
  )
  await signIn(page, 'kim', '/access')
  const queue = card(page, 'Waiting for your approval')
  await queue.getByRole('button', { name: 'Older' }).click()
  await queue.getByRole('button', { name: 'Approve auditor for sam' }).waitFor()
  const emptyPage = page.waitForResponse(
    async (response) => response.url().includes('cursor=') && (await response.json()).requests.length === 0,
  )
  await queue.getByRole('button', { name: 'Approve auditor for sam' }).click()
  await emptyPage
  await polled(page, (soon) => soon(pendingCount(page)).toHaveText('1'))
  await expect(queue).toContainText('You approved auditor for sam@example.com')
})

test('the dashboard drops a temporary role when its time is up', async ({ page, api }) => {
  // Ana cannot use this role, so its end changes none of her roles.
  const expiresAt = new Date(Date.now() + 600_000).toISOString()
  const body = { email: "ana.o'neil@example.com", role: 'vault', reason: 'Audit', expiresAt }
  const vaultGrant = await api('zoe', '/api/admin/grants', body)
  await signIn(page, 'ana', '/access/me')
  await expect(card(page, 'Your temporary roles')).toContainText('vault')
  // The server's clock cannot be advanced, so the grant is ended there by hand.
  await revoke(api, vaultGrant)
  await page.clock.fastForward('10:05')
  await expect(card(page, 'Your temporary roles')).toHaveCount(0)
})

test('a temporary role that expires while the app cannot be reached loses nothing typed', async ({
  page,
  api,
  expected,
}) => {
  expected.push(/ERR_/)
  const expiresAt = new Date(Date.now() + 600_000).toISOString()
  await api('zoe', '/api/admin/grants', {
    email: 'sam@example.com',
    role: 'payroll',
    reason: 'Audit',
    expiresAt,
  })
  await signIn(page, 'sam', '/access/me')
  const dialog = await openDialog(page, 'Request access')
  await dialog.getByLabel('Reason').fill('Half a sent')
  const requestedUrls = []
  await page.route('**', (route) => {
    requestedUrls.push(route.request().url())
    return route.abort()
  })
  await page.clock.fastForward('10:05')
  await expect(dialog).toContainText(/cannot be reached/)
  await expect(dialog.getByLabel('Reason')).toHaveValue('Half a sent')
  expect(requestedUrls.filter((url) => !url.includes('/api/'))).toEqual([])
})

test('the request form starts with a role that is not pending, and warns of one that is', async ({
  page,
  api,
}) => {
  await requestRole(api, 'sam', 'auditor')
  await signIn(page, 'sam', '/access?role=auditor')
  await expect(page.getByRole('main')).toContainText('auditor is waiting')
  const dialog = await openDialog(page, 'Request access')
  await expect(dialog.getByLabel('Role')).not.toHaveValue('auditor')
  await dialog.getByLabel('Role').selectOption('auditor')
  await expect(dialog).toContainText('You have already requested this role')
})
