import { NextResponse, type NextRequest } from 'next/server'
import { TOKEN_HEADER } from '../../iap/protocol'
import { isRefusal } from '../../refusal'
import { pageAt } from '../pages'
import { pathOf } from './refusal-log'
import { refuse } from './refuse'
import { checkRequest, isPrefetch } from './request-checks'
import { demandRole } from './roles'
import { standingAtOnce } from './standing'
import { getRuntime } from '../process/runtime'
import { securityHeaders } from './security-headers'

/** Every request passes here first. Pages and handlers check again for themselves: see access.ts. */
export async function gate(request: NextRequest): Promise<Response> {
  const { settings, verify } = getRuntime()
  const { pathname } = request.nextUrl

  // Answered here, because Next maps several spellings to this path and would render a page for them.
  if (settings.healthPaths.includes(pathname) && (request.method === 'GET' || request.method === 'HEAD')) {
    return new Response('ok', { headers: { ...securityHeaders(), 'content-type': 'text/plain' } })
  }

  try {
    const { identity } = await verify(request.headers.get(TOKEN_HEADER))
    checkRequest(request)

    // A page that refuses from within Next cannot name the role, and stays blank until scripts run.
    const role = pageAt(pathname)?.role
    if (role) {
      const asked = { path: pathOf(request), isPrefetch: isPrefetch(request) }
      await demandRole(await standingAtOnce(identity), role, asked)
    }
  } catch (error) {
    if (isRefusal(error)) return refuse(request, error)
    throw error
  }
  return passOn(request)
}

function passOn(request: NextRequest): Response {
  const { pathname } = request.nextUrl
  const headers = securityHeaders()
  // Next lets the hashed files that it finds be cached. One that it does not find is refused as usual.
  if (pathname.startsWith('/_next/static/')) delete headers['cache-control']
  if (pathname.startsWith('/api/')) return NextResponse.next({ headers })

  // Next takes the nonce for a page's scripts from the request's copy of the policy.
  const forwarded = new Headers(request.headers)
  forwarded.set('content-security-policy', headers['content-security-policy'])
  return NextResponse.next({ headers, request: { headers: forwarded } })
}
