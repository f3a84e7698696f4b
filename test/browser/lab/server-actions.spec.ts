// A company's Server Actions, in the fork test/fixtures/lab.
import { LAB } from '../../support/lab'
import { expect, signIn, startSession, test } from '../fixtures'

test.use({ root: LAB, policy: 'policy.yaml' })

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const main = (page) => page.getByRole('main')

async function upload(page, bytes) {
  await page.getByLabel('Note').fill('typed')
  await page.getByLabel('File').evaluate((input, size) => {
    const transfer = new DataTransfer()
    transfer.items.add(new File([new Uint8Array(size)], 'a.bin'))
    input.files = transfer.files
  }, bytes)
  await press(page, 'Upload')
}

test('an action receives a large file whole, and a file that is too large is refused with the limit', async ({
  page,
  expected,
}) => {
  expected.push(/413/)
  await signIn(page, 'lin', '/lab/tools')
  await upload(page, 11_000_000)
  await expect(main(page)).toContainText('Got 11000000 bytes.')
  await upload(page, 12_000_001)
  await expect(main(page)).toContainText('at most 12 MB')
  await expect(page.getByLabel('Note')).toHaveValue('typed')
})

test('an action can redirect', async ({ page }) => {
  for (const name of ['Leave plainly', 'Leave in place']) {
    await signIn(page, 'lin', '/lab/tools')
    await press(page, name)
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Audience')
  }
})

test('a refused action shows the missing role, or the message of its own refusal', async ({
  page,
  expected,
}) => {
  expected.push(/403|500/, /needs the role|paid already/)
  await signIn(page, 'former', '/lab/tools')
  await upload(page, 10)
  await expect(main(page)).toContainText('This needs the role support')
  await expect(page.getByLabel('Note')).toHaveValue('typed')

  for (const [name, message] of [
    ['Leave plainly', 'This needs the role support'],
    ['Clash', 'It was paid already.'],
  ]) {
    await press(page, name)
    await expect(main(page)).toContainText(new RegExp(`That was not done.*${message}`))
    await press(page, 'Back to the page')
  }
  await startSession(page, 'kim')
  const { events } = await (await page.request.get('/api/admin/audit?person=former@example.com')).json()
  expect(events[0]).toMatchObject({ action: 'access.denied', target: '/lab/tools' })
})

test('an action after the session has ended shows the banner', async ({ page, expected }) => {
  expected.push(/401|IAP stopped/)
  await signIn(page, 'lin', '/lab/tools')
  await page.request.post('/_iap/end-session')
  await upload(page, 10)
  await expect(page.getByText('Your session has ended')).toBeVisible()
  await expect(page.getByLabel('Note')).toHaveValue('typed')
  await press(page, 'Leave plainly')
  await expect(page.locator('body')).toContainText(/That was not done.*Your session has ended/)

  await press(page, 'Renew session')
  await expect(page.getByText('Your session has ended')).toHaveCount(0)
  await press(page, 'Back to the page')
  await upload(page, 10)
  await expect(main(page)).toContainText('Got 10 bytes.')
})

for (const button of ['Upload', 'Leave plainly']) {
  test(`after a deployment, "${button}" prompts for a reload and keeps what was typed`, async ({
    page,
    expected,
  }) => {
    expected.push(/404|409/)
    await signIn(page, 'lin', '/lab/tools')
    await page.route('**/lab/tools', (route) => {
      const headers = route.request().headers()
      return route.continue({
        headers: { ...headers, 'next-action': headers['next-action'].replace(/.{8}$/, '00000000') },
      })
    })
    for (const label of ['Note', 'Remark']) await page.getByLabel(label).fill('typed')
    await press(page, button)
    await expect(page.getByText('The app was updated, and this page needs a reload')).toBeVisible()
    for (const label of ['Note', 'Remark']) await expect(page.getByLabel(label)).toHaveValue('typed')
    await page.locator('nav a[href="/lab/bills"]').click()
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Bills')
  })
}

test('an action’s audit event names the grant that allowed it', async ({ page, api }) => {
  const { id } = await api('kim', '/api/admin/grants', {
    email: 'olu@example.com',
    role: 'support',
    reason: 'Why',
  })
  await signIn(page, 'olu', '/lab/tools')
  await upload(page, 10)
  await expect(main(page)).toContainText('Got 10 bytes.')
  expect((await api('kim', `/api/admin/audit?grant=${id}`)).events[0]).toMatchObject({
    action: 'file.uploaded',
    grantIds: [id],
  })
})
