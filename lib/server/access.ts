import 'server-only'
import { AsyncLocalStorage } from 'node:async_hooks'
import { headers } from 'next/headers'
import { forbidden, unauthorized } from 'next/navigation'
import { cache } from 'react'
import type { Identity } from '../iap/identity'
import { TOKEN_HEADER } from '../iap/protocol'
import type { Verified } from '../iap/verifier'
import { isRefusal } from '../refusal'
import { pathOf } from './gate/refusal-log'
import { refuse } from './gate/refuse'
import { checkRequest } from './gate/request-checks'
import { demandRole } from './gate/roles'
import { standingOf, type Standing } from './gate/standing'
import { getRuntime } from './process/runtime'

// Nothing here trusts that the middleware ran. The identity always comes from the signed token: out of
// the verifier's cache when the middleware has put it there, and by a full check when it has not.

export interface Access extends Verified, Standing {}

/** Who is asking. Refuses the request unless its token is valid. */
export async function getIdentity(): Promise<Identity> {
  return (await getAccess()).identity
}

/** Who is asking. Refuses the request unless they hold the role. */
export async function requireRole(role: string): Promise<Identity> {
  const access = await getAccess()
  const request = handled.getStore()
  await demandRole(access, role, { path: request ? pathOf(request) : null }).catch(interrupt)
  return access.identity
}

/** Like `getIdentity`, with the claims, the roles and the reasons for them. */
export function getAccess(): Promise<Access> {
  return readAccess().catch(interrupt)
}

/** For the root layout, which must not refuse in place of its page. */
export function getAccessIfAny(): Promise<Access | null> {
  return readAccess().catch((error: unknown) => {
    if (isRefusal(error)) return null
    throw error
  })
}

type Handler<Context> = (request: Request, context: Context) => Promise<Response>

/** Wraps a route handler: repeats the gate's checks, and answers any `Refusal` that is thrown. */
export function route<Context>(handler: Handler<Context>): Handler<Context> {
  return async (request, context) => {
    try {
      await getRuntime().verify(request.headers.get(TOKEN_HEADER))
      checkRequest(request)
      return await handled.run(request, handler, request, context)
    } catch (error) {
      if (isRefusal(error)) return refuse(request, error)
      throw error
    }
  }
}

/** The request, while a `route` handles it. */
const handled = new AsyncLocalStorage<Request>()

// React's cache lets a layout and its page share one answer.
const readAccess = cache(async (): Promise<Access> => {
  const token = (handled.getStore()?.headers ?? (await headers())).get(TOKEN_HEADER)
  const verified = await getRuntime().verify(token)
  return { ...verified, ...(await standingOf(verified.identity)) }
})

/** Outside a `route`, Next offers 401 and 403 only. Any other refusal ends as a 500, equally closed. */
function interrupt(error: unknown): never {
  if (!isRefusal(error) || handled.getStore()) throw error
  const { status } = getRuntime().refusals.record(error, null)
  if (status === 401) unauthorized()
  if (status === 403) forbidden()
  throw error
}
