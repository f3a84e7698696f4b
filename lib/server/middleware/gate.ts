import { randomUUID } from 'node:crypto'
import { NextResponse, type NextRequest } from 'next/server'
import { TOKEN_HEADER } from '../../iap/protocol'
import { isRefusal, Refusal } from '../../refusal'
import { resolveAccessFromCache } from '../authz/effective-access'
import { assertAnyRole } from '../authz/role-check'
import { checkAccount } from '../http/account-check'
import { respondWithRefusal } from '../http/refusal-response'
import { checkRequest, isPrefetch } from '../http/request-checks'
import { securityHeaders } from '../http/security-headers'
import { getRuntime } from '../runtime/runtime'
import { findRedirect, requiredRolesAt } from './route-table'

/**
 * The middleware, which every request passes first. Except for a health check, it verifies the token, checks
 * the origin and the size, and then checks the roles of a listed page. Pages and handlers do not rely on it,
 * and check again for themselves: see ../access.ts.
 */
export async function gate(request: NextRequest): Promise<Response> {
  const { settings, verify } = getRuntime()
  const { pathname } = request.nextUrl

  // Health checks are the only requests that need no token. The gate answers them itself, because Next maps
  // several spellings to the same path and would render a page for them.
  if (settings.healthPaths.includes(pathname) && (request.method === 'GET' || request.method === 'HEAD')) {
    return new Response('ok', { headers: { ...securityHeaders(), 'content-type': 'text/plain' } })
  }

  try {
    const { identity } = await verify(request.headers.get(TOKEN_HEADER))
    checkRequest(request)
    checkAccount(request.headers, identity)

    // Next treats /_next/data/ paths as another spelling of any page. No page of this app uses them.
    if (pathname.startsWith('/_next/data/')) throw new Refusal('not_found')

    const redirectUrl = findRedirect(request.url, pathname)
    if (redirectUrl) return NextResponse.redirect(redirectUrl, { status: 307, headers: securityHeaders() })

    // The gate checks a page's roles as well, because a page that refuses from inside Next cannot stop its
    // layout from rendering, and its refusal stays blank until scripts run.
    for (const roles of requiredRolesAt(pathname, request.headers)) {
      await assertAnyRole(await resolveAccessFromCache(identity), roles, {
        url: request.url,
        isPrefetch: isPrefetch(request),
      })
    }
  } catch (error) {
    if (isRefusal(error)) return respondWithRefusal(request, error)
    throw error
  }
  return forwardToNext(request)
}

/** Hands an admitted request to Next, and adds the security headers to the response. */
function forwardToNext(request: NextRequest): Response {
  const { pathname } = request.nextUrl
  if (pathname.startsWith('/api/')) return NextResponse.next({ headers: securityHeaders() })

  const nonce = randomUUID()
  const headers = securityHeaders(nonce)
  // Next makes the hashed files that it finds cacheable. A file that it does not find is refused as usual.
  if (pathname.startsWith('/_next/static/')) delete headers['cache-control']

  // Next reads the nonce for a page's scripts from the request's Content-Security-Policy header.
  const requestHeaders = new Headers(request.headers)
  requestHeaders.set('content-security-policy', headers['content-security-policy'])
  requestHeaders.set('x-nonce', nonce)
  return NextResponse.next({ headers, request: { headers: requestHeaders } })
}
