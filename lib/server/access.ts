import 'server-only'
import { unauthorized } from 'next/navigation'
import { cache } from 'react'
import type { Identity } from '../iap/identity'
import type { VerifiedToken } from '../iap/verifier'
import { isRefusal } from '../refusal'
import { isList } from '../util/json'
import { setPublicUrl, verifyCurrentRequest } from './authz/current-request'
import type { EffectiveAccess } from './authz/effective-access'
import { recordForbidden } from './authz/forbid'
import { assertAnyRole, assertNoRivalSeen, recordGrantsUsed } from './authz/role-check'
import { admitVisit } from './authz/visit'
import { respondWithRefusal } from './http/refusal-response'
import { checkRequest } from './http/request-checks'
import {
  currentRequest,
  currentUrl,
  getRequestState,
  keepRequestWhileStreaming,
} from './runtime/request-context'
import { getRuntime } from './runtime/runtime'

// The checks that pages, route handlers and Server Actions call. None of them trusts that the gate ran. The
// identity always comes from the signed token: from the verifier's cache if the gate has put it there, and by
// a full verification otherwise.

export interface Access extends VerifiedToken, EffectiveAccess {}

/** Returns the caller's identity. Refuses the request unless its token is valid. */
export async function getIdentity(): Promise<Identity> {
  return (await getAccess()).identity
}

/** Returns the caller's identity. Refuses the request unless the caller holds the role. */
export function requireRole(role: string): Promise<Identity> {
  return requireAnyRole([role])
}

/** Returns the caller's identity. Refuses the request unless the caller holds at least one of the roles. */
export async function requireAnyRole(roles: readonly string[]): Promise<Identity> {
  const access = await getAccess()
  if (!isList(roles) || roles.length === 0) {
    throw new TypeError('requireAnyRole takes a list of one role or more.')
  }
  const { person, roles: heldRoles } = roles.some((role) => access.roles.includes(role))
    ? access
    : await assertAnyRole(access, roles, { url: currentUrl() }).then(assertNoRivalSeen).catch(rethrowForNext)
  for (const role of roles) {
    if (heldRoles.includes(role)) getRuntime().activity.recordRoleUse(person.identity, role)
  }
  if (person.grants.length > 0) await recordGrantsUsed(person, roles)
  return access.identity
}

/** Like `getIdentity`, but also returns the token's claims, the caller's roles and the reasons for them. */
export function getAccess(): Promise<Access> {
  return readAccess().catch(rethrowForNext)
}

/**
 * Like `getAccess`, but returns null instead of refusing. The root layout uses it, because a refusal must
 * come from the page.
 */
export function getAccessIfAny(): Promise<Access | null> {
  return readAccess().catch((error: unknown) => {
    if (isRefusal(error)) return null
    throw error
  })
}

/**
 * Refuses the request with 403 and this message, and records an `access.denied` event. Call it when a check of
 * your own fails, such as who owns a row. `target` names what was refused, and defaults to the request's path.
 */
export async function forbid(message: string, { target }: { target?: string } = {}): Promise<never> {
  const { identity } = await verifyCurrentRequest().catch(rethrowForNext)
  return rethrowForNext(await recordForbidden(identity, message, target))
}

type Handler<Context> = (request: Request, context: Context) => Promise<Response>

/**
 * Wraps a route handler. The wrapper repeats the gate's checks of the token, the origin and the size, and
 * turns a thrown `Refusal` into a response. It checks no role: the handler must do that.
 */
export function route<Context>(handler: Handler<Context>): Handler<Context> {
  async function checkAndHandle(request: Request, context: Context): Promise<Response> {
    await verifyCurrentRequest()
    checkRequest(request)
    setPublicUrl(request)
    const response = await handler(request, context)
    // A framework inside the handler, such as Hono or tRPC, catches a check's refusal and answers with 500.
    const refusal = getRequestState()?.refusal
    if (refusal && response.status === 500) throw refusal
    keepRequestWhileStreaming(response)
    return response
  }
  return (request, context) =>
    currentRequest
      .run({ url: request.url, headers: request.headers }, checkAndHandle, request, context)
      .catch((error: unknown) => {
        if (isRefusal(error)) return respondWithRefusal(request, error)
        throw error
      })
}

// React's cache lets a layout and its page share one result within a request.
const readAccess = cache(async (): Promise<Access> => {
  const verified = await verifyCurrentRequest()
  return { ...verified, ...assertNoRivalSeen(await admitVisit(verified.identity)) }
})

/**
 * Throws a check's refusal. Inside `route()`, the wrapper logs it and answers. Elsewhere Next answers: with 401
 * or 403, which it does not report and so are logged here, or else with a 500 that names its cause.
 */
function rethrowForNext(error: unknown): never {
  if (!isRefusal(error)) throw error
  const state = getRequestState()
  if (state) state.refusal = error
  const { status } = error.toProblem()
  if (currentRequest.getStore() || (status !== 401 && status !== 403)) throw error

  getRuntime().refusals.recordUnreported(error)
  if (status === 401) unauthorized()
  throw error
}
