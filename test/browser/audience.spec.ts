import { testWithoutIap } from './app-variants'
import { card, expect, expectAccessible, open, selectTab, signIn, test } from './fixtures'

test('the audience page builds an audience from fields or pasted output, and explains mistakes', async ({
  page,
}) => {
  await signIn(page, 'max', '/audience?tab=build')
  const builder = card(page, 'Build an audience')
  await builder.getByLabel('Project number').fill('my-project')
  await expect(builder.getByLabel('Project number')).toHaveAccessibleDescription(/not the project ID/)
  await builder.getByLabel('Project number').fill(' 123456789012')
  await builder.getByLabel('Region').fill('europe-west1')
  await builder.getByLabel('Service name').fill('iap-admin')
  await expect(builder).toContainText('This matches your current token')
  await expect(builder).toContainText('gcloud run services update iap-admin --region=europe-west1')

  await builder
    .getByLabel('Or paste')
    .fill("parent: id: '9' projectNumber: '42' id: '18446744073709551615' kind: compute#backendService")
  await expect(builder).toContainText(
    'IAP_AUDIENCE: "/projects/42/global/backendServices/18446744073709551615"',
  )
  await expect(builder).toContainText('does not match your current token')

  await expectAccessible(page)
  await selectTab(page, 'This app')
  await page.getByLabel('An audience that you already have').fill('1-a.apps.googleusercontent.com')
  await expect(card(page, 'Check a value')).toContainText('OAuth client ID')
  await expectAccessible(page)
})

test.describe('the self-test', () => {
  async function runSelfTest(page) {
    await page.getByRole('button', { name: 'Run the self-test' }).click()
    return card(page, 'Self-test')
  }

  test('passes behind IAP, and lists the code of each refusal', async ({ page, expected }) => {
    expected.push(/401/)
    await signIn(page, 'kim', '/audience')
    const result = await runSelfTest(page)
    await expect(result.getByRole('alert')).toContainText('Passed')
    await expect(result.locator('code')).toHaveText([
      '',
      'issued_in_future',
      'expired',
      'wrong_issuer',
      'wrong_audience',
      'bad_signature',
    ])
    await expect(page.getByText('Your session has ended')).toHaveCount(0)
    await expectAccessible(page)
  })

  test('fails when an invalid token is accepted', async ({ page, expected }) => {
    expected.push(/401/)
    await signIn(page, 'kim', '/audience')
    await page.route(/SIGNATURE/, (route) =>
      route.continue({ url: route.request().url().replace('SIGNATURE', 'NOT_SET') }),
    )
    await expect((await runSelfTest(page)).getByRole('alert')).toContainText('Failed')
  })

  testWithoutIap('reports that no IAP is in front of the app', async ({ page, appWithoutIap: app }) => {
    await page.setExtraHTTPHeaders({ 'x-goog-iap-jwt-assertion': app.key.sign() })
    await open(page, `${app.url}/audience`)
    await expect((await runSelfTest(page)).getByRole('alert')).toContainText('No IAP acted')
  })
})
