/**
 * Keeps a dialog open above every other, and keeps all input from the page. It must be a modal dialog, because
 * one that is open in the page would block anything else. Returns a function that closes it, and restores the
 * page's focus and scroll position.
 */
export function coverPage(cover: HTMLDialogElement): () => void {
  const { scrollX, scrollY } = window
  const { activeElement } = document
  function showOnTop(): void {
    cover.close()
    cover.showModal()
    // Otherwise a key that was meant for a form would press the cover's first button.
    cover.focus()
  }
  showOnTop()

  // A result that arrives late opens its dialog above this one.
  const observer = new MutationObserver((changes) => {
    if (!cover.open || changes.some(({ target }) => target !== cover)) showOnTop()
  })
  observer.observe(document.body, { subtree: true, attributeFilter: ['open'] })

  // Escape, or what a library takes for a click outside its dialog, would close a dialog of the page.
  function keepFromPage(event: Event): void {
    event.stopPropagation()
    if ('key' in event && event.key === 'Escape') event.preventDefault()
  }
  const controller = new AbortController()
  for (const type of ['keydown', 'keyup', 'pointerdown', 'mousedown', 'focusin']) {
    addEventListener(type, keepFromPage, { capture: true, signal: controller.signal })
  }

  return () => {
    observer.disconnect()
    controller.abort()
    cover.close()
    if (activeElement instanceof HTMLElement) activeElement.focus({ preventScroll: true })
    scrollTo(scrollX, scrollY)
  }
}
