import { readFileSync } from 'node:fs'
import { startApp } from '../support/app'
import { linksAmong } from '../support/links'
import { external } from '../support/tokens'
import { card, expect, expectAccessible, open, polled, signIn, test } from './fixtures'
import { EVERY_PATH, PATHS } from './paths'

test('signs in by keyboard, and shows who that is', async ({ page }) => {
  await page.goto('/access/me')
  await expectAccessible(page)
  // A fork's own sample people come first.
  const names = await page.getByRole('link').allTextContents()
  for (let stops = names.findIndex((name) => name.includes('Kim Lee')); stops >= 0; stops--) {
    await page.keyboard.press('Tab')
  }
  await Promise.all([page.waitForResponse('**/api/me'), page.keyboard.press('Enter')])

  await expect(card(page, 'Identity')).toContainText('kim@example.com')
  await expect(card(page, 'Roles')).toContainText('Included in admin')
  await expect(card(page, 'Access levels')).toContainText('corp_device in policy 123')
  await expect(card(page, 'Token')).toContainText(/Expires\s*in \d+ min/)
  await page.getByRole('button', { name: 'Copy: all claims' }).click()
  expect(JSON.parse(await page.evaluate(() => navigator.clipboard.readText())).hd).toBe('example.com')

  await page.getByRole('link', { name: 'Status' }).press('Enter')
  await expect(card(page, 'Signing keys')).toContainText('Not Google’s')
})

for (const [id, count, words] of [
  ['kim', 8, 'Google account'],
  ['sam', 4, 'also requires the access level corp_device'],
  ['ana', 7, 'group security@example.com'],
  ['zoe', 8, 'Zoë 李'],
  ['max', 3, 'Your address is not verified'],
  ['ravi', 7, 'Workforce federation'],
  ['ines', 4, 'claim “desk” = support'],
  ['noor', 3, 'Your address is missing'],
  ['robot', 3, 'Service account'],
  ['former', 3, 'Denied by the rule'],
]) {
  test(`${id} opens ${count} pages and is refused the rest`, async ({ page, expected }) => {
    expected.push(/403/)
    await signIn(page, id, PATHS[0])
    await expect(page.getByRole('main')).toContainText(words)
    const links = await page
      .getByRole('navigation')
      .getByRole('link')
      .evaluateAll((all) => all.map((link) => link.pathname))
    expect(links.filter((path) => PATHS.includes(path))).toEqual(
      linksAmong(PATHS.slice(0, count), count === 8),
    )
    await expectAccessible(page)
    for (const path of PATHS.slice(1, count)) await open(page, path)
    for (const path of PATHS.slice(count)) {
      expect((await page.goto(path)).status()).toBe(403)
      await expect(page.getByRole('main')).toContainText('This needs the role')
    }
  })
}

for (const path of [...EVERY_PATH, '/?gcp-iap-mode=SECURE_TOKEN_TEST&iap-secure-token-test-type=AUDIENCE']) {
  test(`${path} is accessible in both themes and at both widths`, async ({ page, expected }) => {
    expected.push(/401/)
    if (EVERY_PATH.includes(path)) await signIn(page, 'zoe', path)
    else {
      await page.request.get('/_iap/sign-in?as=zoe&next=/api/me')
      await page.goto(path)
      await expect(page.getByRole('main')).toContainText('gcloud projects describe')
    }
    for (const width of [1280, 360]) {
      await page.setViewportSize({ width, height: 800 })
      for (const colorScheme of ['light', 'dark']) {
        await page.emulateMedia({ colorScheme })
        await expectAccessible(page)
      }
    }
  })
}

test('the Tab key reaches every control of every page, with a visible ring', async ({ page }) => {
  await signIn(page, 'kim')
  for (const path of EVERY_PATH) {
    await open(page, path)
    await expect(page.getByText('Loading…')).toHaveCount(0)
    const controls = page
      .locator('a, button, input:not([type=radio]), select, textarea, summary')
      .filter({ visible: true })
    await controls.evaluateAll((all) => {
      window.unreached = new Set(all)
      addEventListener(
        'keyup',
        ({ target }) => getComputedStyle(target).outlineStyle !== 'none' && window.unreached.delete(target),
      )
    })
    // A date field takes four stops.
    for (let stops = (await controls.count()) + 10; stops > 0; stops--) await page.keyboard.press('Tab')
    expect(await page.evaluate(() => [...window.unreached].map((control) => control.outerHTML))).toEqual([])
  }
})

test('markup in claims shows as text', async ({ page }) => {
  const app = await startApp()
  try {
    const name = '</script><img src=x onerror=alert(1)>\r\nZoë 李'
    const claims = external(name, { name, firebase: { sign_in_attributes: { [name]: name } } })
    await page.setExtraHTTPHeaders({ 'x-goog-iap-jwt-assertion': app.key.sign(claims) })
    await open(page, `${app.url}/access/me`)
    await expect(card(page, 'Identity')).toContainText(name)
    await expect(page.locator('main img')).toHaveCount(0)
  } finally {
    await app.stop()
  }
})

test('the status page keeps up with refusals', async ({ page }) => {
  await page.clock.install()
  await signIn(page, 'sam', '/admin')
  await page.request.post('/api/admin/explain', { headers: { origin: 'https://other.example' } })
  await polled(page, (soon) => soon(card(page, 'Refusals')).toContainText('cross_origin'))
})

test('the what-if tester takes a description or claims', async ({ page, expected }) => {
  expected.push(/400/)
  await signIn(page, 'ana', '/admin/policy')
  const tester = card(page, 'What if')
  const ask = () => tester.getByRole('button', { name: 'Show roles' }).click()

  await tester.getByLabel('Address', { exact: true }).fill('lee@example.com')
  await tester.getByLabel('Groups').fill('security@example.com')
  await tester.getByLabel('Access levels').fill('corp_device')
  await ask()
  await expect(tester.getByLabel('Access levels')).toHaveAccessibleDescription(/accessPolicies/)
  await tester.getByLabel('Access levels').clear()
  await ask()
  await expect(tester.getByRole('status')).toContainText(
    /group security@example.com.*Would refuse\s*People.*May ask for\s*auditor/,
  )
  await expectAccessible(page)

  await tester.getByLabel('Paste claims').check()
  const claims = tester.getByLabel('Claims', { exact: true })
  await claims.fill('{')
  await ask()
  await expect(claims).toHaveAccessibleDescription(/JSON object/)
  await claims.fill('{"sub": "accounts.google.com:1", "email": "former@example.com"}')
  await ask()
  await expect(tester.getByRole('status')).toContainText('Denied by the rule')
})

test('a policy is previewed from a file as Windows saves it, or from pasted text', async ({ page }) => {
  await signIn(page, 'ana', '/admin/policy')
  await expect(card(page, 'Who may ask for what')).toContainText(
    /admin.*break-glass.*auditor.*1 by admin.*4 hours/,
  )
  const preview = card(page, 'Preview a policy')
  const text = readFileSync('policy.example.yaml', 'utf8')
    .replace('group: security@', 'group: audit@')
    .replaceAll('\n', '\r\n')
  await preview.getByLabel('Choose a file').setInputFiles({
    name: 'policy.yaml',
    mimeType: 'text/yaml',
    buffer: Buffer.from(`\uFEFF${text}`, 'utf16le'),
  })
  await expect(preview.getByRole('status')).toContainText(
    /members of audit@example.com cannot be known.*1 would lose a role.*ana.o'neil@example.com\s*auditor/,
  )
  await expectAccessible(page)

  for (const [policy, words] of [
    ['version: 1', 'Nobody would be admin any more.'],
    ['version: 1\nrolls:', 'Line 2: Unknown key'],
  ]) {
    await preview.getByLabel('Or paste it').fill(policy)
    await preview.getByRole('button', { name: 'Preview' }).click()
    await expect(preview.getByRole('status')).toContainText(words)
  }
})

test('the review links to people only for those who may open them, and exports', async ({ page }) => {
  await signIn(page, 'ana', '/admin/review')
  const viewers = card(page, 'Who can use viewer')
  await expect(viewers).toContainText(
    /new.hire@example.com.*Never signed in.*Anybody whose domain is example.com/,
  )
  await expect(viewers.getByRole('link')).toHaveCount(0)
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('link', { name: 'Export CSV' }).click(),
  ])
  expect(readFileSync(await download.path(), 'utf8')).toMatch(/^\uFEFF"person","subject"/)

  await signIn(page, 'kim', '/admin/review')
  await viewers.getByRole('link', { name: 'ravi@partner.example.com' }).click()
  await expect(card(page, 'Roles')).toContainText('Given by the rule for subject principal://')
})
