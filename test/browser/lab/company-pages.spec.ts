// A company's own pages, in the fork test/fixtures/lab.
import { LAB } from '../../support/lab'
import { expect, expectAccessible, signIn, startSession, test } from '../fixtures'

test.use({ root: LAB, policy: 'policy.yaml' })

const press = (page, name) => page.getByRole('button', { name, exact: true }).click()
const main = (page) => page.getByRole('main')

test('the content security policy allows a style attribute, and a style with the nonce after a refresh', async ({
  page,
}) => {
  await signIn(page, 'lin', '/lab/tools')
  await expect(page.locator('#box')).toHaveCSS('width', '123px')
  await Promise.all([page.waitForResponse(/_rsc/), press(page, 'Refresh')])
  await press(page, 'Add a style')
  await expect(page.locator('#box')).toHaveCSS('height', '45px')
})

/** Runs in the browser, and hands each of Next's responses to the page one line at a time, as a slow network may. */
function deliverLineByLine() {
  const { fetch } = window
  window.fetch = async (...args) => {
    const response = await fetch(...args)
    if (!response.url.includes('_rsc')) return response
    const lines = (await response.text()).split(/(?<=\n)/)
    const body = new ReadableStream({
      async pull(controller) {
        await new Promise((resolve) => setTimeout(resolve, 50))
        if (lines.length > 0) controller.enqueue(new TextEncoder().encode(lines.shift()))
        else controller.close()
      },
    })
    return Object.defineProperty(new Response(body, response), 'url', { value: response.url })
  }
}

test('a page is never without a title while it refreshes', async ({ page }) => {
  await page.addInitScript(deliverLineByLine)
  await signIn(page, 'lin', '/lab/tools?slow')
  await expect(page).toHaveTitle(/^Tools /)
  const titles = await page.evaluateHandle(() => {
    const seen = new Set([document.title])
    new MutationObserver(() => seen.add(document.title)).observe(document, { childList: true, subtree: true })
    return seen
  })
  await press(page, 'Refresh')
  await expect
    .poll(() => titles.evaluate((seen) => [...seen]))
    .toEqual([expect.stringMatching(/^Tools /), expect.stringMatching(/^Tools /)])
})

test('a client component shows content only to those who hold its role', async ({ page }) => {
  await signIn(page, 'lin', '/lab/tools')
  await expect(main(page)).toContainText('For support')
  await signIn(page, 'sam', '/lab/tools')
  await expect(main(page)).not.toContainText('For support')
})

test('a bright accent colour is readable in both themes, on a refusal page too', async ({
  page,
  expected,
}) => {
  expected.push(/403/)
  await startSession(page, 'lin')
  for (const { path, selector, property } of [
    { path: '/lab/bills', selector: 'main a', property: 'color' },
    { path: '/admin/people', selector: 'header svg', property: 'fill' },
  ]) {
    await page.goto(path)
    for (const [colorScheme, colour] of [
      ['dark', 'rgb(255, 212, 0)'],
      ['light', /^rgb\(1\d\d, \d+, 0\)/],
    ]) {
      await page.emulateMedia({ colorScheme })
      await expect(page.locator(selector).last()).toHaveCSS(property, colour)
      await expectAccessible(page)
    }
  }
})
