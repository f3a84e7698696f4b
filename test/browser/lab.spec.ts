import { LAB } from '../support/lab'
import { expect, signIn, test } from './fixtures'

test.use({ root: LAB, policy: 'policy.yaml' })

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const main = (page) => page.getByRole('main')

async function upload(page, bytes) {
  await page.getByLabel('Note').fill('typed')
  await page
    .getByLabel('File')
    .setInputFiles({ name: 'a.bin', mimeType: 'text/plain', buffer: Buffer.alloc(bytes) })
  await press(page, 'Upload')
}

test('a style attribute works on a direct load, and the nonce after a refresh', async ({ page }) => {
  await signIn(page, 'lin', '/lab/tools')
  await expect(page.locator('#box')).toHaveCSS('width', '123px')
  await Promise.all([page.waitForResponse(/_rsc/), press(page, 'Refresh')])
  await press(page, 'Add a style')
  await expect(page.locator('#box')).toHaveCSS('height', '45px')
})

test('a component knows the roles', async ({ page }) => {
  await signIn(page, 'lin', '/lab/tools')
  await expect(main(page)).toContainText('For support')
  await signIn(page, 'sam', '/lab/tools')
  await expect(main(page)).not.toContainText('For support')
})

test('an action takes a file whole, and names the limit of one that is too large', async ({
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

test('a refused action names the role, or whatever else refused it', async ({ page, expected }) => {
  expected.push(/403|500/, /needs the role|paid already/)
  await signIn(page, 'former', '/lab/tools')
  await upload(page, 10)
  await expect(main(page)).toContainText('This needs the role support')
  await expect(page.getByLabel('Note')).toHaveValue('typed')

  for (const [name, words] of [
    ['Leave plainly', 'This needs the role support'],
    ['Clash', 'It was paid already.'],
  ]) {
    await press(page, name)
    await expect(main(page)).toContainText(new RegExp(`That was not done.*${words}`))
    await press(page, 'Back to the page')
  }
  await signIn(page, 'kim')
  const { events } = await (await page.request.get('/api/admin/audit?person=former@example.com')).json()
  expect(events[0]).toMatchObject({ action: 'access.denied', target: '/lab/tools' })
})

test('an action after the session has ended shows the banner', async ({ page, expected }) => {
  expected.push(/401|IAP stopped/)
  await signIn(page, 'lin', '/lab/tools')
  await page.request.post('/_iap/end-session')
  await upload(page, 10)
  await expect(main(page)).toContainText('Your session has ended')
  await expect(page.getByLabel('Note')).toHaveValue('typed')
  await press(page, 'Leave plainly')
  await expect(main(page)).toContainText(/Your session has ended.*That was not done/)

  await press(page, 'Renew session')
  await expect(main(page)).not.toContainText('Your session has ended')
  await press(page, 'Back to the page')
  await upload(page, 10)
  await expect(main(page)).toContainText('Got 10 bytes.')
})
