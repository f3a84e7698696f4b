// Reads the request that is being handled: from `route()` in a route handler, and from Next's `headers()` in
// a page or an action.
import { headers } from 'next/headers'
import { TOKEN_HEADER } from '../../iap/protocol'
import type { VerifiedToken } from '../../iap/verifier'
import { currentRequest, getRequestState } from '../runtime/request-context'
import { getRuntime } from '../runtime/runtime'

export async function currentHeaders(): Promise<Pick<Headers, 'get'>> {
  return currentRequest.getStore()?.headers ?? (await headers())
}

/**
 * Verifies the current request's token, or finds it in the verifier's cache. Throws a refusal if it fails.
 */
export async function verifyCurrentRequest(): Promise<VerifiedToken> {
  // The headers are read before the runtime, because that tells the build not to prerender the page.
  const requestHeaders = await currentHeaders()
  const verified = await getRuntime().verify(requestHeaders.get(TOKEN_HEADER))
  const state = getRequestState()
  if (state) state.caller = { identity: verified.identity, headers: requestHeaders }
  return verified
}

/**
 * Gives the request the URL that the caller used. Next builds `request.url` from the host and port where it
 * listens, and must keep fetching from there, but a handler needs the public URL. The host comes from the
 * Host header, and never from X-Forwarded-Host, which the client controls.
 */
export function setPublicUrl(request: Request & { nextUrl?: URL }): void {
  const { url, headers, nextUrl } = request
  const host = headers.get('host') ?? ''
  if (!/^([\w.-]+|\[[\da-f:]+\])(:\d+)?$/i.test(host)) return
  const publicUrl = URL.parse(url.replace(/(?<=\/\/)[^/]*/, host))
  if (!publicUrl) return
  Object.defineProperty(request, 'url', { value: publicUrl.href, configurable: true })
  if (nextUrl) Object.assign(nextUrl, { hostname: publicUrl.hostname, port: publicUrl.port })
}
