import { isObject, parseJson } from '../util/json'
import type { ReadMetadata } from './metadata-server'

const EXPIRY_MARGIN_MS = 60_000
const RETRY_INTERVAL_MS = 2000

/** Caches the OAuth access token of the service account that the app runs as. */
export interface AccessToken {
  get: () => Promise<string>
  /** Call this when an API has rejected the token. */
  discard: () => void
}

export function createAccessToken(readMetadata: ReadMetadata, now: () => number): AccessToken {
  let token: Promise<string> | null = null
  let expiresAt = 0

  async function fetchToken(): Promise<string> {
    const requestedAt = now()
    expiresAt = Infinity
    try {
      const reply = parseJson(await readMetadata('instance/service-accounts/default/token'))
      const { access_token: value, expires_in: seconds } = isObject(reply) ? reply : {}
      // `fetch` would quote an invalid header value in its error, which would put the token in the log.
      if (typeof value !== 'string' || !/^[!-~]+$/.test(value) || typeof seconds !== 'number') {
        throw new Error('The metadata server’s response contains no token.')
      }
      expiresAt = requestedAt + seconds * 1000 - EXPIRY_MARGIN_MS
      return value
    } catch (error) {
      expiresAt = now() + RETRY_INTERVAL_MS
      throw error
    }
  }

  return {
    get: () => (token && now() < expiresAt ? token : (token = fetchToken())),
    discard() {
      if (expiresAt !== Infinity) token = null
    },
  }
}
