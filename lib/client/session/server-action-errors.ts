import { errorFor, refusedWith } from '../request'
import { setConnectionStatus } from './connection-status'
import { findProblemInPayload } from './page-refusals'

/**
 * Makes a refused Server Action throw a `RequestError`, as `request` does. Next would discard the response and
 * throw a generic error.
 */
export async function throwIfActionRefused(response: Response): Promise<Response> {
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
