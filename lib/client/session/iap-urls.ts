import type { Source } from '../../iap/identity'
import type { TestTokenType } from '../../iap/protocol'

// IAP itself acts on these URLs, according to their `gcp-iap-mode` parameter.

export const REFRESH_URL = '/?gcp-iap-mode=DO_SESSION_REFRESH'

export function signOutUrlFor(source: Source): string {
  return `/?gcp-iap-mode=${source === 'identity_platform' ? 'GCIP_SIGNOUT' : 'CLEAR_LOGIN_COOKIE'}`
}

export function withTestToken(path: string, type: TestTokenType): string {
  return `${path}?gcp-iap-mode=SECURE_TOKEN_TEST&iap-secure-token-test-type=${type}`
}
