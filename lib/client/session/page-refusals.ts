// Finds the refusal that a page has thrown. Next shows forbidden.tsx or not-found.tsx for it, but passes them
// no error. The refusal does reach the browser, as an error's digest in the page's React Server Components
// payload: inline in the document after a page load, and in a fetched response after a navigation or an action.
import { useSyncExternalStore } from 'react'
import { problemInDigest, type Problem } from '../../refusal'
import { isObject, parseJson } from '../../util/json'
import { createListeners } from '../listeners'

/** Has an entry for each page that was fetched. It is null if the page's latest response had no refusal. */
const problemsByPage = new Map<string, Problem | null>()
const listeners = createListeners()

/** Returns the first refusal among the errors in a React Server Components payload. */
export function findProblemInPayload(payload: string): Problem | null {
  for (const [, json = ''] of payload.matchAll(/:E(\{"digest".*)$/gm)) {
    const error = parseJson(json)
    const problem = isObject(error) && problemInDigest(String(error.digest))
    if (problem) return problem
  }
  return null
}

/** Reads a copy of the response to a navigation or an action, and remembers the refusal of the page in it. */
export function rememberPageRefusal(response: Response): void {
  if (!response.headers.get('content-type')?.startsWith('text/x-component')) return
  // An action that redirects answers with the page at its destination, as in "/invoices;push".
  const page = toPageKey(response.headers.get('x-action-redirect')?.replace(/;\w+$/, '') ?? response.url)
  response
    .clone()
    .text()
    .then((payload) => {
      problemsByPage.set(page, findProblemInPayload(payload))
      listeners.notify()
    })
    // Next reads the same response, and reports its failure.
    .catch(() => undefined)
}

/** Returns the refusal that the page at this URL has thrown, or null if it has thrown none. */
export function usePageRefusal(url: string): Problem | null {
  return useSyncExternalStore(
    listeners.subscribe,
    () => getPageRefusal(toPageKey(url)),
    () => null,
  )
}

function getPageRefusal(page: string): Problem | null {
  const [documentLoad] = performance.getEntriesByType('navigation')
  if (!problemsByPage.has(page) && documentLoad && toPageKey(documentLoad.name) === page) {
    problemsByPage.set(page, findProblemInPayload(readInlinePayload()))
  }
  return problemsByPage.get(page) ?? null
}

function readInlinePayload(): string {
  return [...document.scripts]
    .map(({ text }) => parseJson(/^self\.__next_f\.push\(\[1,(".*")\]\)$/s.exec(text)?.[1] ?? ''))
    .filter((chunk) => typeof chunk === 'string')
    .join('')
}

export function toPageKey(url: string): string {
  const { pathname, searchParams } = new URL(url, location.href)
  searchParams.delete('_rsc')
  return `${pathname}?${searchParams}`
}
