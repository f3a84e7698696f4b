import { expect } from '@playwright/test'

/** Translates as Chrome does, now and whenever the page changes: each text node gives way to a font element. */
export async function translate(page) {
  // React takes a streamed part over last. If it was translated by then, React renders it anew and logs an error.
  await page.waitForFunction(() => {
    const isReacts = (element) => Object.keys(element).some((key) => key.startsWith('__reactFiber'))
    return !isReacts(document.body) || [...document.querySelectorAll('main *')].every(isReacts)
  })
  await page.evaluate(() => {
    function run() {
      const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT)
      const nodes = []
      while (walker.nextNode()) nodes.push(walker.currentNode)
      for (const node of nodes) {
        const parent = node.parentElement
        if (!parent.translate || parent.closest('font, script, style, textarea, svg')) continue
        node.replaceWith(Object.assign(document.createElement('font'), { textContent: node.data }))
      }
    }
    run()
    new MutationObserver(run).observe(document.body, { childList: true, subtree: true, characterData: true })
  })
}

/** Prose is translated, and no address, id, path, setting, command or role is. */
export async function expectLiteralsKept(page) {
  const pieces = await page.getByRole('main').locator('font').allTextContents()
  expect(pieces.length).toBeGreaterThan(3)
  const literal =
    /\w@\w|\w_\w|google\.com|example\.com|\/projects\/|accessPolicies|gcloud [a-z]+ [a-z]|^\/\w|^(viewer|auditor|admin)$|(the role|Included in) (viewer|auditor|admin)/
  expect(pieces.filter((text) => literal.test(text))).toEqual([])
}
