import { AsyncLocalStorage } from 'node:async_hooks'
import {
  workUnitAsyncStorage,
  type RequestStore,
} from 'next/dist/server/app-render/work-unit-async-storage.external'
import type { Identity } from '../../iap/identity'
import type { Refusal } from '../../refusal'

/**
 * A request without its body. An idle connection's timer keeps the async context of its last response alive for
 * minutes, so that context must not hold on to an upload.
 */
export type RequestHead = Pick<Request, 'url' | 'headers'> & { body?: never }

/** What the access checks have found out so far about one request. */
interface RequestState {
  /** Set once the request's token has been verified. */
  caller?: { identity: Identity; headers: object }
  /** The latest refusal that a check has thrown. */
  refusal?: Refusal
  /** Every role that a check has found the caller to hold. It is kept only if the policy has exclusive roles. */
  rolesSeen?: ReadonlySet<string>
}

interface RequestContext {
  currentRequest: AsyncLocalStorage<RequestHead>
  stateByRequest: WeakMap<RequestHead | RequestStore, RequestState>
  /** The key is the request's headers object, which a page or an action can reach as well as a handler. */
  grantIdsByRequest: WeakMap<object, string[]>
}

declare global {
  // This is global because the store, which records a change, is in a different bundle from the handler
  // that checked the role.
  var iapAdminRequests: RequestContext | undefined
}

const context = (globalThis.iapAdminRequests ??= {
  currentRequest: new AsyncLocalStorage(),
  stateByRequest: new WeakMap(),
  grantIdsByRequest: new WeakMap(),
})

/** Holds the request while `route()` handles it. It is empty in a page or an action. */
export const currentRequest: AsyncLocalStorage<RequestHead> = context.currentRequest

/**
 * Returns Next's own record of the current request. Next's public API gives no URL outside a route handler,
 * and no headers inside a page's `after()`.
 */
function getNextRequestStore(): RequestStore | undefined {
  const store = workUnitAsyncStorage.getStore()
  return store?.type === 'request' ? store : undefined
}

/**
 * Returns the current request's URL for the log, the audit trail and the link back from an access request. No
 * access decision may depend on it.
 */
export function currentUrl(): string | null {
  const url = getNextRequestStore()?.url
  return currentRequest.getStore()?.url ?? (url ? `http://app${url.pathname}${url.search}` : null)
}

/** Returns the current request's state, or undefined if no request is being handled. */
export function getRequestState(): RequestState | undefined {
  const request = currentRequest.getStore() ?? getNextRequestStore()
  if (!request) return undefined
  if (!context.stateByRequest.has(request)) context.stateByRequest.set(request, {})
  return context.stateByRequest.get(request)
}

/**
 * Keeps the request current in the `pull` and `cancel` callbacks of a streamed response. They run in the
 * context of whoever pipes the stream, and Next does that after the handler has returned. Wrapping the body in
 * a second stream would work too, but would add 0.1 ms to every response.
 */
export function keepRequestWhileStreaming({ body }: Response): void {
  const request = currentRequest.getStore()
  if (!body || !request) return
  const pipeTo = body.pipeTo.bind(body)
  body.pipeTo = (destination, options) => {
    const controller = new AbortController()
    const abort = (): void => currentRequest.run(request, () => controller.abort(options?.signal?.reason))
    if (options?.signal?.aborted) abort()
    else options?.signal?.addEventListener('abort', abort, { once: true })
    return currentRequest.run(request, pipeTo, destination, { ...options, signal: controller.signal })
  }
}

/** Remembers that a role check relied on these grants, for the request that has these headers. */
export function addGrantsReliedOn(headers: object, grantIds: readonly string[]): void {
  context.grantIdsByRequest.set(headers, [...new Set([...getGrantsReliedOn(headers), ...grantIds])])
}

/** Returns the ids of the grants on which a request's role checks have relied so far. */
export function getGrantsReliedOn(
  headers: object | undefined = currentRequest.getStore()?.headers,
): string[] {
  return (headers && context.grantIdsByRequest.get(headers)) ?? []
}
