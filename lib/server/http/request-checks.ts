import { invalidRequest, Refusal } from '../../refusal'
import { getRuntime } from '../runtime/runtime'
import { UNREAD_BODY_HEADER } from './limits'

const UNITS = [
  ['MB', 1e6],
  ['MiB', 2 ** 20],
  ['kB', 1000],
  ['KiB', 1024],
] as const
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS']

/**
 * The checks that follow the token's. Refuses a cross-origin write, a body that is too large or was left
 * unread, and a path that cannot be decoded.
 */
export function checkRequest({ method, headers, url }: Request): void {
  if (!SAFE_METHODS.includes(method) && isCrossOrigin(headers)) {
    const logged = { origin: headers.get('origin')?.slice(0, 200), host: headers.get('host')?.slice(0, 200) }
    throw new Refusal('cross_origin', { logged })
  }
  if (headers.has('content-length')) checkSize(Number(headers.get('content-length')), url)
  if (headers.has(UNREAD_BODY_HEADER)) throw new Refusal('too_busy')
  // Next would answer such a path with a 500.
  if (!isDecodable(url)) throw invalidRequest({ path: 'Its percent-encoding is not valid UTF-8.' })
}

export function checkSize(bytes: number, url: string): void {
  const limit = getRuntime().bodyLimitAt(url)
  if (bytes <= limit) return
  const [unit, bytesPerUnit] = UNITS.find(([, unitBytes]) => limit % unitBytes === 0) ?? ['bytes', 1]
  const detail = `A request body may hold at most ${(limit / bytesPerUnit).toLocaleString('en')} ${unit} at this URL.`
  throw new Refusal('too_large', { detail, shown: { limit } })
}

function isDecodable(url: string): boolean {
  try {
    decodeURIComponent(url.split('?', 1).join())
    return true
  } catch {
    return false
  }
}

/**
 * Detects cross-site request forgery. The browser sends IAP's cookie with a request from any site, so a valid
 * token does not prove that the person meant to send it.
 */
function isCrossOrigin(headers: Headers): boolean {
  const site = headers.get('sec-fetch-site')
  if (site !== null) return site !== 'same-origin' && site !== 'none'
  const origin = headers.get('origin')
  // Browsers send Sec-Fetch-Site or Origin, so a request with neither is not a browser's. Origin is compared
  // with Host, and never with X-Forwarded-Host, which the client controls behind Google's load balancer.
  return origin !== null && URL.parse(origin)?.host !== headers.get('host')?.toLowerCase()
}

export function isPrefetch({ method, headers }: Request): boolean {
  const purpose = headers.get('sec-purpose') ?? headers.get('purpose') ?? ''
  return method === 'GET' && (headers.has('next-router-prefetch') || purpose.startsWith('prefetch'))
}
