import { AsyncLocalStorage } from 'node:async_hooks'
import { headers } from 'next/headers'
import { TOKEN_HEADER } from '../../iap/protocol'
import type { Verified } from '../../iap/verifier'
import { getRuntime } from '../process/runtime'
import { PAGE_URL_HEADER } from './limits'

/** The request, while a `route` handles it. */
export const handled = new AsyncLocalStorage<Request>()

/** Whoever signed the current request's token: from the verifier's cache, or else by a full check. */
export async function verifyCurrent(): Promise<Verified> {
  // Headers first: reading them tells the build that nothing here can be prerendered.
  const token = (handled.getStore()?.headers ?? (await headers())).get(TOKEN_HEADER)
  return getRuntime().verify(token)
}

/** For the log and the trail only. It decides nothing. */
export async function currentUrl(): Promise<string | null> {
  const url = handled.getStore()?.url ?? (await headers()).get(PAGE_URL_HEADER)
  return url !== null && URL.canParse(url) ? url : null
}
