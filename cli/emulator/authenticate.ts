import type { IncomingMessage } from 'node:http'
import { TEST_TOKEN_TYPES, TOKEN_HEADER } from '../../lib/iap/protocol'
import { isLoopback } from '../../lib/server/runtime/env'
import { html } from '../../lib/util/html'
import { handleControlRoute, redirectToSignIn, type EmulatorState } from './control-routes'
import { json, page, text, type Reply } from './http-reply'
import type { SamplePerson } from './sample-people'

const BEARER_HEADERS = ['proxy-authorization', 'authorization'] as const

/** Either IAP's own reply, or the headers to add to the request before it is forwarded to the app. */
export type AuthenticationResult = Reply | { iapHeaders: Record<string, string> }

export async function authenticate(
  request: IncomingMessage,
  state: EmulatorState,
): Promise<AuthenticationResult> {
  const { sessions, signer } = state
  const url = request.url?.startsWith('/') ? URL.parse(`http://${request.headers.host}${request.url}`) : null
  // Stops DNS rebinding, in which a web page reaches a loopback port by pointing its own host name there.
  if (!url || !isLoopback(url)) return text(403, 'The local IAP answers only to localhost and 127.0.0.1.')
  if (url.pathname.startsWith('/_iap/')) return handleControlRoute(request, url, state)

  const mode = url.searchParams.get('gcp-iap-mode')
  if (mode === 'CLEAR_LOGIN_COOKIE' || mode === 'GCIP_SIGNOUT') {
    return redirectToSignIn(url.pathname, { 'set-cookie': sessions.clear(request) })
  }

  const serviceAccount = await authenticateServiceAccount(request, url, state)
  const session = serviceAccount ? { person: serviceAccount, isActive: true } : sessions.find(request)
  if (session && mode === 'DO_SESSION_REFRESH') {
    session.isActive = true
    const body = html`<h1>Session renewed</h1>
      <p>It stays so while this window is open.</p>`
    return page('Session renewed', body, { refresh: '60' })
  }
  if (!session?.isActive) {
    if (BEARER_HEADERS.some((name) => request.headers[name])) {
      return text(401, 'The token is not valid for this address. Get one from /_iap/token?as=robot.')
    }
    const isScript = request.headers['x-requested-with'] === 'XMLHttpRequest'
    const canRedirect = !isScript && (request.method === 'GET' || request.method === 'HEAD')
    return canRedirect
      ? redirectToSignIn(url.pathname + url.search)
      : text(401, 'No IAP session. Sign in at /_iap/.')
  }

  const { email, sub } = prefixedIdentityOf(session.person)
  if (mode === 'IDENTITY') return json(200, { email, sub })

  const requestedType =
    (mode === 'SECURE_TOKEN_TEST' && url.searchParams.get('iap-secure-token-test-type')) || 'NOT_SET'
  const testType = TEST_TOKEN_TYPES.find((type) => type === requestedType)
  if (!testType) return text(400, `The test type must be one of: ${TEST_TOKEN_TYPES.join(', ')}.`)

  const iapHeaders = {
    [TOKEN_HEADER]: await signer.sign(session.person.claims, testType),
    'x-goog-authenticated-user-id': sub,
    ...(email && { 'x-goog-authenticated-user-email': email }),
  }
  return { iapHeaders }
}

/**
 * Removes the header that authenticates a service account, so that the app does not get it. If that is
 * Proxy-Authorization, the Authorization header is left for the app.
 */
async function authenticateServiceAccount(
  { headers }: IncomingMessage,
  url: URL,
  { serviceAccounts }: EmulatorState,
): Promise<SamplePerson | undefined> {
  for (const name of BEARER_HEADERS) {
    const account = await serviceAccounts.identify(headers[name], url)
    if (!account) continue
    delete headers[name]
    return account
  }
}

function prefixedIdentityOf({ claims: { sub, email } }: SamplePerson): { sub: string; email?: string } {
  const prefix = sub.slice(0, sub.indexOf(':') + 1)
  return { sub, email: email && (email.startsWith(prefix) ? email : prefix + email) }
}
