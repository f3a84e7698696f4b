import { readFileSync, writeFileSync } from 'node:fs'
import tailwind from '@tailwindcss/postcss'
import postcss from 'postcss'
import { card, expect, expectAccessible, signIn, test as base } from '@/test/browser/fixtures'
import { launch } from '@/test/support/process'

// The second database is named in .env.local, as a developer would have it.
const test = base.extend({
  demo: [
    async ({}, use) => {
      writeFileSync(
        '.env.local',
        `ORDERS_URL=${process.env.TEST_POSTGRES_URL}\nDATABASE_URL=postgres://127.0.0.1:1/wrong\n`,
      )
      const run = launch(process.execPath, ['scripts/run.js', process.env.DESK_MODE ?? 'demo', '--port', '0'])
      await use((await run.printed(/Open (\S+)/))[1])
      await run.stop()
    },
    { scope: 'worker', timeout: 180_000 },
  ],
  // `next dev` preloads the styles of the 404 page, and Chromium remarks on it once a page has been open for a while.
  expected: ({}, use) => use(process.env.DESK_MODE === 'dev' ? [/\.css was preloaded/] : []),
})

/** Every computed style of each element, less the variables, and whatever differs with the clock or the place. */
async function stylesIn(page, selector) {
  // As text, which Playwright hands over many times faster.
  const text = await page.locator(selector).evaluateAll((all) =>
    JSON.stringify(
      all.map((element) => {
        const style = getComputedStyle(element)
        // In a table, the width of one time changes that of every column.
        const isTimed = element.closest('time, svg, table:has(time)') ?? element.querySelector('time')
        const names = [...style].filter(
          (name) =>
            !/^--|origin|tap-highlight|tab-size|text-size-adjust/.test(name) &&
            !(isTimed && /^(width|inline-size)$/.test(name)),
        )
        return Object.fromEntries([
          ['is', element.cloneNode().outerHTML.slice(0, 80)],
          ...names.map((name) => [name, style.getPropertyValue(name)]),
        ])
      }),
    ),
  )
  return JSON.parse(text)
}

function differences(before, after) {
  expect(after.length).toBe(before.length)
  const found = before.flatMap((style, index) =>
    Object.keys(style)
      .filter((name) => name !== 'is' && style[name] !== after[index][name])
      .map((name) => [
        `${/\w+/.exec(style.is)} ${name}`,
        `${style.is} ${name}: ${style[name]} became ${after[index][name]}`,
      ]),
  )
  return [...new Map(found).values()]
}

/** In dev, axe would copy the styles of Next’s overlay, without their nonce. */
const AXE = { preload: false }

async function go(page, name) {
  await page.getByRole('navigation').getByRole('link', { name, exact: true }).click()
  await expect(page.getByRole('heading', { level: 1 })).toHaveText(name)
  await expect(page.getByText('Loading…')).toHaveCount(0)
  await expect(page.locator('[inert]')).toHaveCount(0)
  await page.mouse.move(0, 0)
}

for (const colorScheme of ['light', 'dark']) {
  test(`Tailwind and shadcn look as they do without us, in ${colorScheme}`, async ({ page, context }) => {
    const from = 'app/(tools)/tools.css'
    const { css } = await postcss([tailwind({ optimize: true })]).process(readFileSync(from), { from })
    await page.emulateMedia({ colorScheme })
    await signIn(page, 'sam')
    await expect(page).toHaveURL('/desk')
    const plain = await context.newPage()
    await plain.emulateMedia({ colorScheme })
    await plain.setContent(
      `<!doctype html><html lang="en"><style>${css}</style><div class="grid">${await page.locator('#sample').evaluate((each) => each.outerHTML)}`,
    )

    const isColour = /color/
    const found = differences(
      await stylesIn(plain, '#sample, #sample *'),
      await stylesIn(page, '#sample, #sample *'),
    )
    // Next rewrites oklch() as lab(), so colours are compared as they are painted.
    expect(
      found.filter((each) => !(isColour.test(each) && /okl(ch|ab)\(.* became (ok)?lab\(/.test(each))),
    ).toEqual([])
    await plain
      .locator('#sample')
      .evaluate(
        (each, { x, y }) =>
          Object.assign(each.style, { position: 'absolute', left: `${x}px`, top: `${y}px` }),
        await page.locator('#sample').boundingBox(),
      )
    expect(
      (await page.locator('#sample').screenshot()).equals(await plain.locator('#sample').screenshot()),
    ).toBe(true)
    await expect(page.getByRole('button', { name: 'New ticket' })).toHaveCSS('border-top-width', '0px')
    await expectAccessible(page, AXE)
  })

  test(`our pages and a bare one look the same after a visit there, in ${colorScheme}`, async ({ page }) => {
    await page.emulateMedia({ colorScheme })
    await signIn(page, 'kim', '/notes')
    // The list is in the order of the last visits, which could change between the two rounds.
    const people = await (await page.request.get('/api/admin/people')).json()
    await page.route('**/api/admin/people', (route) => route.fulfill({ json: people }))
    const names = ['Dashboard', 'Audience', 'Policy', 'Audit trail', 'People', 'Notes']
    const rounds = [[], []]
    for (const round of rounds) {
      for (const name of names) {
        await go(page, name)
        round.push(await stylesIn(page, ':is(header, header *, nav, nav *, main, main *):not([hidden])'))
      }
      await go(page, 'Desk')
    }
    expect(differences(rounds[0].flat(), rounds[1].flat())).toEqual([])
  })
}

test('an action in a guard, a second database, a PDF and the redirects work', async ({ page, expected }) => {
  expected.push(/403/)
  await signIn(page, 'sam', '/old')
  await page.getByRole('button', { name: 'New ticket' }).click()
  await page.getByRole('button', { name: 'Open it' }).click()
  await expect(page.getByRole('dialog')).toContainText('Opened by sam@example.com.')
  expect(String(await (await page.request.get('/api/bill')).body())).toMatch(/^%PDF/)
  await page.goto('/api/bill?to=bills')
  await expect(page.getByRole('heading')).toHaveText('Bills: 42')

  await signIn(page, 'olu', '/bills')
  expect((await page.request.get('/api/bill')).status()).toBe(403)
  await signIn(page, 'ana', '/desk')
  await page.getByRole('button', { name: 'New ticket' }).click()
  await Promise.all([
    page.waitForResponse((response) => response.status() === 403),
    page.getByRole('button', { name: 'Open it' }).click(),
  ])
  expect((await page.goto('/bills')).status()).toBe(403)

  await signIn(page, 'kim', '/admin/audit?action=ticket.opened')
  await expect(card(page, 'Events').getByRole('row')).toHaveText([/When/, /sam@example.com.*Printer/])
})

test('next.plugins.js is applied', async ({ page }) => {
  await signIn(page, 'sam', '/desk')
  expect((await page.request.get('/api/bill')).headers()['x-desk']).toBe('from a plugin')
})

// Next sends such a page as an empty document, without what the root layout puts in its head.
test('a page that throws breaks no rule of the content security policy', async ({ page, expected }) => {
  expected.push(/403/)
  await signIn(page, 'sam', '/archive')
  await expect(page.getByRole('main')).toContainText('The archive is closed.')
})

// Firefox logs each one. Chromium does not, but fires the same event.
test('the dashboard makes no call of eval that the browser blocks', async ({ page }) => {
  await page.addInitScript(() => {
    window.blocked = []
    addEventListener('securitypolicyviolation', ({ blockedURI }) => window.blocked.push(blockedURI))
  })
  await signIn(page, 'kim', '/access/me')
  await expect(page.getByRole('button', { name: 'Copy: all claims' })).toBeEnabled()
  expect(await page.evaluate(() => window.blocked)).not.toContain('eval')
})

test('the navigation holds 30 pages in groups, on a phone too', async ({ page }) => {
  await page.setViewportSize({ width: 360, height: 700 })
  await signIn(page, 'kim', '/notes')
  await expect(page.getByRole('heading', { level: 1 })).toBeInViewport()
  await page.getByRole('button', { name: 'Menu' }).click()
  await expect(page.getByRole('navigation').getByRole('group')).toHaveText([
    /^You/,
    /^Support/,
    /^Money/,
    /^Sales/,
    /^Stock/,
    /^Shipping/,
    /^Administration/,
  ])
  await expectAccessible(page, AXE)
  await go(page, 'Report 26')
  await expect(page.getByRole('link', { name: 'Report 26' })).toBeHidden()
})
