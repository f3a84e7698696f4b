import { EVERY_PATH } from './built-in-paths'
import { expect, expectAccessible, signIn, startSession, test } from './fixtures'

const COLOUR_RULES = ['color-contrast', 'link-in-text-block']

/** The theme changes only colours and the width only the layout, so each repeats only the rules it affects. */
async function expectAccessibleInEachLook(page) {
  await test.step('in the light theme', async () => {
    await page.setViewportSize({ width: 1280, height: 720 })
    await page.emulateMedia({ colorScheme: 'light' })
    await expectAccessible(page)
  })
  await test.step('in the dark theme', async () => {
    await page.emulateMedia({ colorScheme: 'dark' })
    await expectAccessible(page, { runOnly: COLOUR_RULES })
  })
  await test.step('at phone width', async () => {
    await page.setViewportSize({ width: 360, height: 800 })
    const rules = Object.fromEntries(COLOUR_RULES.map((rule) => [rule, { enabled: false }]))
    await expectAccessible(page, { rules })
    const labelsWithoutValue = await page
      .locator('td[data-column]:visible, dd:visible')
      .evaluateAll((cells) =>
        cells
          .filter((cell) => !cell.textContent.trim() && !cell.querySelector('svg'))
          .map((cell) => cell.outerHTML),
      )
    expect(labelsWithoutValue).toEqual([])
  })
}

async function expectTabReachesEveryControl(page) {
  await expect(page.getByText('Loading…')).toHaveCount(0)
  const controls = page
    .locator('a, button, input:not([type=radio]), select, textarea, summary')
    .filter({ visible: true })
  await controls.evaluateAll((elements) => {
    window.unreached = new Set(elements)
    addEventListener(
      'keyup',
      ({ target }) => getComputedStyle(target).outlineStyle !== 'none' && window.unreached.delete(target),
    )
  })
  // A date field takes four stops.
  for (let stops = (await controls.count()) + 10; stops > 0; stops--) await page.keyboard.press('Tab')
  const unreached = await page.evaluate(() => [...window.unreached].map((control) => control.outerHTML))
  expect(unreached, 'controls that Tab did not reach with a visible focus ring').toEqual([])
}

for (const path of EVERY_PATH) {
  test(`the page ${path} is accessible by keyboard, in both themes and at phone width`, async ({ page }) => {
    await signIn(page, 'zoe', path)
    await expectTabReachesEveryControl(page)
    await expectAccessibleInEachLook(page)
    for (const tab of (await page.getByRole('tab').all()).slice(1)) {
      await tab.press('Enter')
      await expect(tab).toHaveAttribute('aria-selected', 'true')
      await expectAccessibleInEachLook(page)
    }
  })
}

test('the page that refuses a token is accessible in both themes and at phone width', async ({
  page,
  expected,
}) => {
  expected.push(/401/)
  await startSession(page, 'zoe')
  await page.goto('/?gcp-iap-mode=SECURE_TOKEN_TEST&iap-secure-token-test-type=AUDIENCE')
  await expect(page.getByRole('main')).toContainText('gcloud projects describe')
  await expectAccessibleInEachLook(page)
})

test('the Menu button, which only a phone shows, is readable in both themes', async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 800 })
  await signIn(page, 'zoe', '/access')
  await expect(page.getByRole('button', { name: 'Menu' })).toBeVisible()
  for (const colorScheme of ['light', 'dark']) {
    await page.emulateMedia({ colorScheme })
    await expectAccessible(page, { runOnly: COLOUR_RULES })
  }
})

test('the pages use the app’s own typeface', async ({ page }) => {
  await signIn(page, 'sam', '/access')
  await expect(page.getByRole('heading', { level: 1 })).toHaveCSS('font-family', /^"Inter Variable"/)
  const loadedFamilies = await page.evaluate(async () =>
    [...(await document.fonts.ready)].filter(({ status }) => status === 'loaded').map(({ family }) => family),
  )
  expect(loadedFamilies).toContain('Inter Variable')
})

test('the pages stay readable on a dark system when a component library makes the body light', async ({
  page,
}) => {
  await page.emulateMedia({ colorScheme: 'dark' })
  await signIn(page, 'zoe', '/admin/audit')
  await page.evaluate(() => Object.assign(document.body.style, { color: '#000', backgroundColor: '#fff' }))
  await expectAccessible(page, { runOnly: COLOUR_RULES })
  await expect(page.getByRole('main')).toHaveCSS('background-color', 'rgb(17, 18, 22)')
})
