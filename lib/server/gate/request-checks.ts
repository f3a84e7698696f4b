import { invalidRequest, Refusal } from '../../refusal'
import { MAX_BODY_BYTES } from './limits'

const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS']

/** What every request must pass once its token has. */
export function checkRequest({ method, headers, url }: Request): void {
  if (!SAFE_METHODS.includes(method) && isCrossOrigin(headers)) {
    const logged = { origin: headers.get('origin')?.slice(0, 200), host: headers.get('host')?.slice(0, 200) }
    throw new Refusal('cross_origin', { logged })
  }
  if (Number(headers.get('content-length')) > MAX_BODY_BYTES) throw new Refusal('too_large')
  // Next would answer 500.
  if (!isDecodable(url)) throw invalidRequest({ path: 'Its percent-encoding is not valid UTF-8.' })
}

function isDecodable(url: string): boolean {
  try {
    decodeURIComponent(url.split('?', 1).join())
    return true
  } catch {
    return false
  }
}

/** IAP's cookie rides along with any site's request, so a valid token does not prove intent. */
function isCrossOrigin(headers: Headers): boolean {
  const site = headers.get('sec-fetch-site')
  if (site !== null) return site !== 'same-origin' && site !== 'none'
  const origin = headers.get('origin')
  // Browsers send one of the two. Never X-Forwarded-Host: behind Google's balancer the client sets it.
  return origin !== null && URL.parse(origin)?.host !== headers.get('host')?.toLowerCase()
}

export function isPrefetch({ method, headers }: Request): boolean {
  const purpose = headers.get('sec-purpose') ?? headers.get('purpose') ?? ''
  return method === 'GET' && (headers.has('next-router-prefetch') || purpose.startsWith('prefetch'))
}
