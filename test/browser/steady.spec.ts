// Nothing that can be clicked moves or changes its meaning by itself.
import { card, expect, expectAccessible, polled, signIn, test } from './fixtures'

test.use({ policy: 'test/fixtures/requests.yaml' })

const ask = (api, id, role, reason = 'Because') => api(id, '/api/requests', { role, reason, minutes: 60 })
const grant = (api, email, role = 'payroll') =>
  api('zoe', '/api/admin/grants', { email, role, reason: 'Long '.repeat(30) })
const revoke = (api, { id }) => api('zoe', `/api/admin/grants/${id}`, undefined, 'DELETE')

const count = (page) => page.getByTitle('Requests that wait').filter({ visible: true })

test.beforeEach(({ page }) => page.clock.install())
test.beforeEach(clear)
test.afterEach(clear)

/** Other files use the same demo. */
async function clear({ api }) {
  for (const { id } of (await api('zoe', '/api/requests?view=to_decide')).requests) {
    await api('zoe', `/api/requests/${id}/reject`, {})
  }
  for (const each of (await api('zoe', '/api/admin/grants?limit=200')).grants) await revoke(api, each)
}

/** Returns a check that each control is where it was, or else is gone and has left its place empty. */
async function noteControls(page) {
  await expect(page.getByText('Loading…')).toHaveCount(0)
  const moved = await page.evaluateHandle(() => {
    const read = () =>
      [...document.querySelectorAll('a, button, input, select, textarea, summary')]
        .filter(
          (each) => each.checkVisibility({ visibilityProperty: true }) && !/^Show /.test(each.textContent),
        )
        .map((element) => {
          const { x, y, width, height } = element.getBoundingClientRect()
          const meaning = `${element.ariaLabel ?? element.href ?? element.firstChild?.textContent}`
          return { element, meaning, box: [x + scrollX, y + scrollY, width, height].map(Math.round) }
        })
    const before = read()
    const overlap = ([x, y, w, h], [a, b, c, d]) => x < a + c && a < x + w && y < b + d && b < y + h
    return () => {
      const now = read()
      return before.flatMap(({ element, meaning, box }) => {
        const there =
          now.find((each) => each.element === element) ?? now.find((each) => overlap(each.box, box))
        const [was, is] = [{ meaning, box }, there].map(
          (each) => each && `${each.meaning} at ${each.box.slice(0, 2)}`,
        )
        return there && was !== is ? `${was} became ${is}` : []
      })
    }
  })
  return async () => expect(await moved.evaluate((check) => check())).toEqual([])
}

for (const width of [1280, 360]) {
  test.describe(`at ${width} px`, () => {
    test.use({ viewport: { width, height: 800 } })

    test('an approver’s rows keep their places, and say what became of them', async ({ page, api }) => {
      const [first, second, third] = [
        await ask(api, 'sam', 'auditor'),
        await ask(api, 'ana', 'auditor'),
        await ask(api, 'olu', 'payroll'),
      ]
      await signIn(page, 'kim', '/access')
      const waiting = card(page, 'Waiting for your decision')
      await waiting.getByLabel('Comment for sam').fill('Half a sent')
      const expectUnmoved = await noteControls(page)

      await ask(api, 'ana', 'admin')
      await api('ana', `/api/requests/${second.id}/withdraw`, {})
      await api('zoe', `/api/requests/${third.id}/approve`, {})
      await polled(page, async (soon) => {
        await soon(waiting).toContainText(/olu@.*was approved by zoe@example.com.*ana.*was withdrawn.*sam@/)
        await soon(count(page)).toHaveText('2')
      })
      await expectUnmoved()
      await expect(waiting.getByLabel('Comment for sam')).toHaveValue('Half a sent')

      const approve = waiting.getByRole('button', { name: 'Approve auditor for sam' })
      await approve.hover()
      for (let click = 0; click < 2; click++) {
        await page.mouse.down()
        await page.mouse.up()
        await expect(waiting).toContainText('You approved auditor for sam@example.com')
      }
      await expectUnmoved()
      await expectAccessible(page)
      expect((await api('zoe', '/api/requests?view=to_decide')).requests).toMatchObject([{ role: 'admin' }])
      expect((await api('sam', `/api/requests/${first.id}`)).status).toBe('approved')

      await waiting.getByRole('button', { name: 'Show 1 new' }).click()
      await expect(waiting.getByRole('button', { name: /^Approve/ })).toHaveAccessibleName(/admin for ana/)
    })

    test('Withdraw does not turn into Give up, and a comment moves no other row', async ({ page, api }) => {
      await ask(api, 'sam', 'payroll')
      const { id } = await ask(api, 'sam', 'auditor')
      await signIn(page, 'sam', '/access')
      const expectUnmoved = await noteControls(page)
      await api('kim', `/api/requests/${id}/approve`, { comment: 'Take care. '.repeat(30) })
      const mine = card(page, 'My requests')
      await polled(page, (soon) => soon(mine.locator('tbody tr').first()).toContainText(/Approved.*Give up/))
      await expect(page.getByRole('navigation')).toContainText('Policy')
      await api('sam', `/api/requests/${id}/withdraw`, {})
      await polled(page, (soon) => soon(mine.locator('tbody tr').first()).toContainText('Withdrawn'))
      await expect(page.getByRole('navigation')).not.toContainText('Policy')
      await expectUnmoved()
      await mine.getByRole('button', { name: 'Show changes' }).click()
      await expect(mine).toContainText('Take care.')
    })

    for (const [path, news] of [
      ['/admin/people', 'Grants in force'],
      ['/admin/people/ana.o%27neil%40example.com', 'Events'],
      ['/admin/audit', 'Events'],
      ['/admin', null],
      ['/access/me', null],
    ]) {
      test(`${path} holds still through changes, failing polls and an ended session`, async ({
        page,
        api,
        expected,
      }) => {
        expected.push(/401|502/)
        const ana = "ana.o'neil@example.com"
        await grant(api, ana, 'oncall')
        const old = await grant(api, ana)
        await signIn(page, 'kim', encodeURIComponent(path))
        const expectUnmoved = await noteControls(page)

        await revoke(api, old)
        await grant(api, ana, 'admin')
        await ask(api, 'ana', 'auditor')
        await page.request.get(`/nowhere`)
        if (news) {
          await polled(page, (soon) =>
            soon(card(page, news).getByRole('button', { name: /^Show \d+ new/ })).toBeVisible(),
          )
        }
        if (path.includes('people')) {
          await polled(page, (soon) =>
            soon(page.getByRole('row', { name: /payroll.*Revoked/ }).first()).toBeVisible(),
          )
        }
        await polled(page, (soon) => soon(count(page)).toHaveText('1'))
        await expectUnmoved()

        await page.route('**/api/**', (route) => route.fulfill({ status: 502 }))
        await polled(page, (soon) => soon(page.getByRole('main')).toContainText('status 502'))
        await expectUnmoved()
        await page.unrouteAll()
        await page.request.post('/_iap/end-session')
        await polled(page, (soon) => soon(page.getByRole('main')).toContainText('Your session has ended'))
        await expectUnmoved()
      })
    }
  })
}

test('a request joins at the end where nothing is below it', async ({ page, api }) => {
  await ask(api, 'sam', 'auditor')
  await signIn(page, 'kim', '/access')
  await page
    .locator('section + section')
    .evaluateAll((all) => all.forEach(({ style }) => (style.display = 'none')))
  const expectUnmoved = await noteControls(page)
  await ask(api, 'ana', 'admin')
  await polled(page, (soon) => soon(card(page, 'Waiting for your decision')).toContainText(/sam@.*ana.o/))
  await expectUnmoved()
})
