import { errorFor, refusedWith, watch } from '../request'
import { setConnectionStatus } from './connection-status'
import { findProblemInPayload, rememberPageRefusal } from './page-refusals'

/**
 * Wraps `window.fetch` so that a refused Server Action throws a `RequestError`, as `request` does. Next has
 * no hook for this: it discards the response and throws a generic error. The wrapper also passes each
 * response that may hold a page to page-refusals.ts. Returns a function that restores the original `fetch`.
 */
export function interceptServerActions(): () => void {
  const originalFetch = window.fetch.bind(window)
  window.fetch = async (input, init) => {
    const headers = new Headers(init?.headers)
    const isAction = headers.has('next-action')
    const isNavigation = headers.has('rsc') && !headers.has('next-router-prefetch')
    const pendingResponse = originalFetch(input, init)
    const response = await (isAction ? watch(pendingResponse, throwIfRefused) : pendingResponse)
    if (isAction || isNavigation) rememberPageRefusal(response)
    return response
  }
  return () => {
    window.fetch = originalFetch
  }
}

async function throwIfRefused(response: Response): Promise<Response> {
  const { status, headers } = response
  if (headers.has('x-nextjs-action-not-found')) return stayPendingUntilReload()
  if (status < 400) return response
  if (!headers.get('content-type')?.startsWith('text/x-component')) throw await errorFor(response)

  const problem = findProblemInPayload(await response.clone().text())
  if (problem) throw refusedWith(problem)
  return response
}

/**
 * Handles an action whose id has changed in a deployment. The returned promise never settles, because React
 * would clear the form if the action succeeded and remove it if the action failed. A pending action blocks
 * Next's client-side navigation, so links and the Back button are left to the browser.
 */
function stayPendingUntilReload(): Promise<never> {
  setConnectionStatus('outdated')
  function hideLinkClickFromNext(event: MouseEvent): void {
    if ((event.target as Element).closest('a[href]')) event.stopPropagation()
  }
  addEventListener('click', hideLinkClickFromNext, true)
  addEventListener('popstate', () => location.reload())
  return new Promise(() => undefined)
}
