// Next has no hook for the requests that its router and its Server Actions make, so the app wraps `window.fetch`.
import { ACCOUNT_HEADER } from '../../server/http/account-header'
import { errorFor, watch } from '../request'
import { rememberPageRefusal } from './page-refusals'
import { throwIfActionRefused } from './server-action-errors'

/**
 * Makes every request to the app say for which account this page was rendered. The server refuses the request
 * if another account has signed in since, and `onAccountChange` then gets the refusal's explanation. The wrapper
 * also reads the refusals that Next would discard. Returns a function that restores the original `fetch`.
 */
export function wrapFetch(accountTag: string, onAccountChange: (explanation: string) => void): () => void {
  const originalFetch = window.fetch.bind(window)

  async function checkAccount(response: Response, isFromRouter: boolean): Promise<Response> {
    const problem = response.status === 409 ? (await errorFor(response.clone())).problem : null
    if (problem?.code !== 'account_changed') return response
    onAccountChange(problem.detail)
    // Next would answer a refused navigation by loading the page as the new account, without saying so.
    return isFromRouter ? new Promise<never>(() => undefined) : response
  }

  window.fetch = async (input, init) => {
    const original = input instanceof Request ? input : { url: input, headers: undefined }
    if (new URL(original.url, location.href).origin !== location.origin) return originalFetch(input, init)

    const headers = new Headers(init?.headers ?? original.headers)
    headers.set(ACCOUNT_HEADER, accountTag)
    const isAction = headers.has('next-action')
    const isNavigation = headers.has('rsc') && !headers.has('next-router-prefetch')
    const pendingResponse = originalFetch(input, { ...init, headers }).then((response) =>
      checkAccount(response, headers.has('rsc')),
    )
    const response = await (isAction ? watch(pendingResponse, throwIfActionRefused) : pendingResponse)
    if (isAction || isNavigation) rememberPageRefusal(response)
    return response
  }
  return () => {
    window.fetch = originalFetch
  }
}
