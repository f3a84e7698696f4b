import { testWithoutChat as test } from './app-variants'
import { card, expect, polled, signIn } from './fixtures'

const requestRole = (api, id) => api(id, '/api/requests', { role: 'auditor', reason: 'Because', minutes: 60 })

test.beforeEach(({ page }) => page.clock.install())

/** Advances the clock until the page polls the URL. SWR skips a poll that follows closely on the last answer. */
async function waitForPoll(page, url, interval) {
  await expect(() =>
    Promise.all([page.waitForResponse(url, { timeout: 2000 }), page.clock.fastForward(interval)]),
  ).toPass({ timeout: 60_000, intervals: [0] })
}

/** Lets each poll fall due, and expects no request. The one that ends the list shows that none was missed. */
async function expectNoRequest(page) {
  const paths = []
  const note = (request) => paths.push(new URL(request.url()).pathname)
  page.on('request', note)
  for (let minute = 0; minute < 3; minute++) await page.clock.fastForward('01:01')
  await Promise.all([page.waitForResponse('**/healthz'), page.evaluate(() => void fetch('/healthz'))])
  page.off('request', note)
  expect(paths).toEqual(['/healthz'])
}

test('a tab stops polling after 15 minutes without input, and catches up at the next', async ({
  page,
  api,
}) => {
  await signIn(page, 'kim', '/access/me')
  await expect(page.getByText('Loading…')).toHaveCount(0)
  await page.clock.fastForward('10:00')
  await waitForPoll(page, '**/api/requests/count', '00:15')
  await page.clock.fastForward('05:00')
  await expectNoRequest(page)
  await requestRole(api, 'sam')
  // No timer runs from here on, so only the input can cause a request.
  await page.clock.pauseAt(await page.evaluate(() => Date.now() + 60_000))
  await page.mouse.move(5, 5)
  await expect(page.getByRole('main')).toContainText('One request is waiting for your approval')
})

test('an open approval queue goes on polling without input', async ({ page, api }) => {
  await signIn(page, 'kim', '/access')
  await expect(page.getByText('Loading…')).toHaveCount(0)
  await page.clock.fastForward('20:00')
  await requestRole(api, 'sam')
  await polled(page, (soon) => soon(card(page, 'Waiting for your approval')).toContainText('sam@'))
})

test('without any input, a role arrives when it is approved and leaves when it expires', async ({
  page,
  api,
}) => {
  const { id } = await requestRole(api, 'sam')
  await signIn(page, 'sam', '/access')
  await expect(page.getByRole('main')).toContainText('auditor is waiting')
  await page.clock.fastForward('20:00')
  await waitForPoll(page, '**/count?view=mine', 2500)
  await api('kim', `/api/requests/${id}/approve`, {})
  const link = page.getByRole('link', { name: 'Audit trail' })
  await expect(link).toBeVisible()

  await waitForPoll(page, '**/api/me', '01:00')
  await page.clock.fastForward('15:00')
  await expectNoRequest(page)

  // The server's clock cannot be advanced, so the grant is ended there by hand.
  await api('sam', `/api/requests/${id}/withdraw`, {})
  await page.clock.fastForward('01:00:00')
  await polled(page, (soon) => soon(link).toHaveCount(0))
  await expectNoRequest(page)
})
