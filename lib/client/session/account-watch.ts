import { ACCOUNT_HEADER } from '../../server/http/account-header'
import { errorFor } from '../request'

/**
 * Wraps `window.fetch`, so that every request to the app says for which account this page was rendered. The
 * server refuses the request if another account has signed in since, and `onChange` then gets the refusal's
 * explanation. Returns a function that restores the original `fetch`.
 */
export function watchAccount(accountTag: string, onChange: (explanation: string) => void): () => void {
  const originalFetch = window.fetch.bind(window)
  window.fetch = async (input, init) => {
    const original = input instanceof Request ? input : { url: input, headers: undefined }
    if (new URL(original.url, location.href).origin !== location.origin) return originalFetch(input, init)

    const headers = new Headers(init?.headers ?? original.headers)
    headers.set(ACCOUNT_HEADER, accountTag)
    const response = await originalFetch(input, { ...init, headers })
    if (response.status !== 409) return response

    const { problem } = await errorFor(response.clone())
    if (problem?.code !== 'account_changed') return response
    onChange(problem.detail)
    // Next would answer a refused navigation by loading the page as the new account, without saying so.
    return headers.has('rsc') ? new Promise<never>(() => undefined) : response
  }
  return () => {
    window.fetch = originalFetch
  }
}
