// Next has no hook for the requests that its router and its Server Actions make, so the app wraps `window.fetch`.
import type { Problem } from '../../refusal'
import { ACCOUNT_HEADER } from '../../server/http/account-header'
import { errorFor, SCRIPT_HEADER, watch } from '../request'
import { ACCOUNT_CHECK_PATH, getAccountChange, setAccountChange, waitForOwnAccount } from './account-change'
import { rememberPageRefusal, toPageKey } from './page-refusals'
import { throwIfActionRefused } from './server-action-errors'

/**
 * Makes every request to the app say for which account this page was rendered. The server refuses the request
 * if another account has signed in since, and the page then sends nothing until its own is back. The wrapper
 * also reads the refusals that Next would discard. Returns a function that restores the original `fetch`.
 */
export function wrapFetch(accountTag: string): () => void {
  const originalFetch = window.fetch.bind(window)

  window.fetch = async (input, init) => {
    const original = input instanceof Request ? input : { url: input, headers: undefined }
    const url = new URL(original.url, location.href)
    if (url.origin !== location.origin) return originalFetch(input, init)

    const headers = new Headers(init?.headers ?? original.headers)
    headers.set(ACCOUNT_HEADER, accountTag)
    const isAction = headers.has('next-action')
    const isFromRouter = headers.has('rsc')
    const isNavigation = isFromRouter && !headers.has('next-router-prefetch')
    // After a 401, Next loads the page's own URL. After a redirect, the sign-in would return to the router's
    // URL, with its `_rsc` parameter.
    if (isFromRouter) headers.set(...SCRIPT_HEADER)

    async function sendAsOwnAccount(): Promise<Response> {
      let refusal = url.pathname === ACCOUNT_CHECK_PATH ? null : getAccountChange()
      if (!refusal) {
        const response = await originalFetch(input, { ...init, headers })
        refusal = response.status === 409 ? (await errorFor(response.clone())).problem : null
        if (refusal?.code !== 'account_changed') return response
        setAccountChange(refusal)
      }
      if (!isFromRouter) return answerAsNotDone(refusal)
      // Next would answer a refused navigation by loading the page as the new account, without saying so.
      if (isNavigation && toPageKey(url.href) !== toPageKey(location.href)) cancelNavigation()
      await waitForOwnAccount()
      return sendAsOwnAccount()
    }

    const response = await (isAction ? watch(sendAsOwnAccount(), throwIfActionRefused) : sendAsOwnAccount())
    if (isAction || isNavigation) rememberPageRefusal(response)
    return response
  }
  return () => {
    window.fetch = originalFetch
  }
}

/** Next drops a pending navigation when the URL is set. The page then stays, with what was typed in it. */
function cancelNavigation(): void {
  history.replaceState(null, '', location.href)
}

/**
 * The person reads this refusal only once they are back, so it is in the past tense and names nobody. The request
 * is never repeated for them, because the other account's owner may have made the click.
 */
function answerAsNotDone({ type, code, status }: Problem): Response {
  const problem: Problem = {
    ...{ type, code, status, reference: '' },
    title: 'That was not done',
    detail: 'Another account was signed in at that moment.',
    nextStep: 'Try again.',
  }
  return Response.json(problem, { status, headers: { 'content-type': 'application/problem+json' } })
}
