import { card, expect, expectAccessible, open, signIn, startSession, test } from './fixtures'

test.use({ timezoneId: 'Australia/Adelaide' })

test('the details of a break-glass request lead to all that was done with its grant', async ({ page }) => {
  await signIn(page, 'ana', '/admin/audit?action=request.created')
  await card(page, 'Events')
    .getByRole('row', { name: /incident 12/i })
    .getByRole('button', { name: 'Details' })
    .click()
  await expectAccessible(page)
  await page.getByRole('link', { name: 'Show the history of this request' }).click()
  await expect(card(page, 'Events').getByRole('row')).toHaveText([
    /When/,
    /exported \d+ rows/,
    /started an export/,
    /with the just-in-time role/,
    /was granted admin without approval Emergency access/,
    /requested admin .* Emergency access/,
  ])
  await expect(card(page, 'Summary')).toContainText(
    /olu@example.com requested admin.*without an approval.*Pages opened\/admin\/audit.*started an export.*EndExpired at/,
  )
  await expectAccessible(page)
})

test('one page view under break-glass is one row', async ({ page, api }) => {
  const { id } = await api('olu', '/api/requests', { role: 'admin', reason: 'Outage', minutes: 10 })
  await signIn(page, 'olu', '/admin/audit')
  await expect(page.getByText(/Matching events: \d/)).toBeVisible()
  await expect(card(page, 'Events').getByRole('table')).toBeVisible()
  const grant = { role: 'viewer', reason: 'Help', expiresAt: new Date(Date.now() + 300_000) }
  await api('olu', '/api/admin/grants', { ...grant, email: 'helper@example.com' })
  await page.request.post('/api/admin/grants', { data: { ...grant, email: 'olu@example.com' } })
  await api('olu', `/api/requests/${id}/withdraw`, {})

  await signIn(page, 'ana', '/admin/audit')
  await page.getByLabel('Only emergency access').check()
  await expect(card(page, 'Events')).not.toContainText('was refused')
  await open(page, `/admin/audit?request=${id}`)
  const uses = card(page, 'Events').getByRole('row', { name: 'with the just-in-time role' })
  await expect(uses).toHaveText([/opened \/admin\/audit with/])
  await uses.getByRole('button', { name: 'Details' }).click()
  await expect(card(page, 'Events')).toContainText(/API calls.*\/api\/admin\/audit\/days/)
  await expect(card(page, 'Summary')).toContainText(
    /Changes made.*granted viewer to helper.*Refused attempts.*not allowed to grant.*Revoked at .* by olu@example.com.*Revoked with it.*viewer to helper@example.com/,
  )
})

test('visits are hidden until asked for, and a part of a name finds the person', async ({ page }) => {
  await signIn(page, 'ana', '/admin/audit')
  const events = card(page, 'Events')
  await expect(events).toContainText('granted')
  await expect(page.getByText(/sample data/i)).toHaveCount(1)
  await expect(events).not.toContainText('visited')

  await page.getByLabel('Show visits').check()
  await page.getByLabel('Person').fill('noor')
  const suggestions = page.getByRole('group', { name: 'People who match' })
  await suggestions.getByRole('button').click()
  await expect(page.getByLabel('Person')).toHaveValue(/^principal:.*noor$/)
  await expect(events.getByRole('row').nth(1)).toContainText('subject/noor')
  await expect(events).not.toContainText('sts.google.com')
  await expect(suggestions).toBeHidden()
})

test('several actions can be chosen, and stay chosen on the next page', async ({ page, api }) => {
  await signIn(page, 'ana', '/admin/audit')
  await page.getByText('Actions: all').click()
  for (const label of ['Visit', 'Access refused']) await page.getByLabel(label, { exact: true }).check()
  const { total } = await api('ana', '/api/admin/audit/days?action=person.seen&action=access.denied')
  await expect(page.getByText(`Matching events: ${total}`)).toBeVisible()
  await expectAccessible(page)
  await page.getByRole('button', { name: 'Older' }).click()
  await expect(page).toHaveURL(/action=person.seen&action=access.denied&page=/)
  await expect(page.getByText('Loading…')).toHaveCount(0)
  await expect(card(page, 'Events').getByRole('row').nth(1)).toBeInViewport()
})

test('the dates are the reader’s days, unless a link has others', async ({ page }) => {
  const chartRequest = page.waitForRequest(/audit\/days/)
  await signIn(page, 'ana', '/admin/audit')
  expect((await chartRequest).url()).toContain('timeZone=Australia%2FAdelaide')

  const from = page.getByLabel('From (Australia/Adelaide)')
  const halfTyped = page.waitForResponse(/api\/admin\/audit\?.*timeZone/)
  await from.pressSequentially('013120')
  expect((await halfTyped).status()).toBe(200)
  await expect(from).toHaveAccessibleDescription(/four digits/)
  await page.keyboard.type('40')
  await expect(card(page, 'Events')).toContainText('No event matches')
  await expect(page.getByRole('link', { name: 'Export CSV' })).toHaveAttribute(
    'href',
    /from=2040-01-31&timeZone=Australia%2FAdelaide/,
  )

  await open(page, '/admin/audit?from=2040-01-31')
  await expect(page.getByLabel('From (UTC)')).toHaveValue('2040-01-31')
  await page.getByRole('button', { name: 'Use days in Australia/Adelaide' }).click()
  await expect(page).toHaveURL('/admin/audit?from=2040-01-31&timeZone=Australia%2FAdelaide')
})

test('an export uses the filter in the fields, before the list has followed it', async ({ page }) => {
  await page.clock.install()
  await signIn(page, 'ana', '/admin/audit')
  await expect(card(page, 'Events').getByRole('table')).toBeVisible()
  await page.getByText('Actions: all').click()
  await page.clock.pauseAt(Date.now() + 10_000)
  await page.getByLabel('Target').fill('Policy')
  await page.getByLabel('Policy changed').check()
  const exported = page.waitForRequest(/format=csv/)
  await page.getByRole('link', { name: 'Export CSV' }).click()
  expect(new URL((await exported).url()).search).toBe('?target=Policy&action=iap%3Apolicy.changed&format=csv')
  expect(page.url()).not.toContain('?')
})

test('refusals, revocations, returns and reviews are described in words', async ({ page }) => {
  const refusal = { cause: 'A rule forbids it.', reference: '0a1b2c3d' }
  const cases = [
    [
      'access.denied',
      { role: 'admin', ...refusal },
      'was refused lee@example.com, which needs admin A rule forbids it.',
      /CauseA rule forbids it.Log reference0a1b2c3d/,
    ],
    ['access.denied', {}, 'was refused lee@example.com'],
    [
      'iap:change.refused',
      { attempted: 'grant', role: 'admin', ...refusal },
      'was not allowed to grant admin to lee@example.com A rule forbids it.',
    ],
    [
      'iap:change.refused',
      { attempted: 'complete_review', ...refusal },
      'was not allowed to complete the access review A rule forbids it.',
    ],
    [
      'iap:change.refused',
      { attempted: 'break_glass', role: 'admin' },
      'was not allowed to take emergency access to admin',
    ],
    [
      'access.denied',
      {},
      'was refused /a/zoë@example.com/%2F/%E2%80%AE/%FF',
      /Target\/a\/zoë@example.com/,
      '/a/zo%C3%AB%40example.com/%2F/%E2%80%AE/%FF',
    ],
    [
      'iap:review.started',
      { reviewId: 'r2', count: 2, replacedId: 'r1' },
      'restarted the access review, with 2 rows',
      /Review IDr2Rows2Replaced reviewr1/,
    ],
    [
      'grant.revoked',
      { role: 'admin', reason: 'Joined', revokeReason: 'Left' },
      'revoked admin from lee@example.com “Left”',
      /Granted becauseJoinedRevoked becauseLeft/,
    ],
    ['grant.revoked', { role: 'admin', reason: 'Joined' }, 'revoked admin from lee@example.com'],
    [
      'iap:person.returned',
      { offboardedAt: '2030-01-01T09:00:00.000Z' },
      'signed in after being offboarded',
      /Offboarded2030-01-01 19:30:00 UTC\+10:30/,
    ],
    [
      'iap:person.offboarded',
      { name: 'lee@example.com', reason: 'Left', revoked: 1, closed: 0, approvalsWithdrawn: 2 },
      'offboarded lee@example.com “Left”',
      /Requests closed0Approvals withdrawn2/,
    ],
    [
      'iap:review.completed',
      { reviewId: 'r1', note: 'Q1', count: 1200 },
      'completed an access review of 1,200 rows “Q1”',
    ],
    // A company's own keys have no built-in meaning.
    [
      'bill.paid',
      { breakGlass: true, reason: 'Due' },
      'recorded bill.paid for lee@example.com breakGlass: true, reason: Due',
      /breakGlassYesreasonDue/,
    ],
  ]
  const common = { at: new Date(), actor: 'kim@example.com', target: 'lee@example.com', grantIds: [] }
  const events = cases.map(([action, detail, , , target = common.target], i) => ({
    ...common,
    id: String(i),
    action,
    detail,
    target,
  }))
  await page.route('**/api/admin/audit?*', (route) =>
    route.fulfill({ json: { events, next: null, names: {} } }),
  )
  await signIn(page, 'ana', '/admin/audit')
  await expect(page.locator('td:nth-child(2)')).toHaveText(
    cases.map(([, , sentence]) => `kim@example.com ${sentence}`),
  )
  for (const button of await page.getByRole('button', { name: 'Details' }).all()) await button.click()
  await expect(page.locator('td[colspan]')).toHaveText(cases.map(([, , , details = /Event ID/]) => details))
  await expect(page.getByRole('link', { name: 'an access review' })).toHaveAttribute(
    'href',
    '/admin/review?review=r1',
  )
})

test('the audit trail is paged, and can be loaded again after a failure', async ({ page, expected }) => {
  expected.push(/502/)
  await startSession(page, 'kim')
  for (let i = 0; i < 55; i++) await page.request.get('/api/admin/audit?format=csv&action=grant.revoked')
  await startSession(page, 'zoe')

  await page.route('**/api/admin/audit?*', (route) => route.fulfill({ status: 502 }))
  await open(page, '/admin/audit')
  const events = card(page, 'Events')
  await expect(events).toContainText('status 502')
  await page.unrouteAll()
  await events.getByRole('button', { name: 'Try again' }).click()

  // Until the response for a new filter arrives, "Older" would continue from the end of the old list.
  const older = events.getByRole('button', { name: 'Older' })
  await expect(older).toBeEnabled()
  const pausedRoute = new Promise((resolve) =>
    page.route(/api\/admin\/audit\?.*audit\.exported/, resolve, { times: 1 }),
  )
  await page.getByLabel('Person').fill('kim@example.com')
  await page.getByText('Actions: all').click()
  await page.getByLabel('Export started').check()
  const route = await pausedRoute
  await older.dispatchEvent('click')
  expect(await page.evaluate(() => location.search)).not.toContain('page=')
  await expect(older).toBeDisabled()
  await route.continue()
  await expect(older).toBeEnabled()
  await expect(events.getByRole('row')).toHaveCount(51)
  await older.click()
  await expect(events.getByRole('row')).toHaveCount(6)
  await events.getByRole('button', { name: 'Newer' }).click()
  await expect(events.getByRole('row')).toHaveCount(51)
})
