import { ISSUER, SKEW_SECONDS, TEST_TOKEN_TYPES, type TestTokenType } from '../../iap/protocol'
import type { Claims } from '../../iap/token'
import { request, RequestError } from '../request'
import { withTestToken } from './iap-urls'

/** `claims` is set when the app accepted the token, `code` when it refused it. */
export interface TestOutcome {
  type: TestTokenType
  claims: Claims | null
  code: string | null
}

export type SelfTestResult = 'passed' | 'failed' | 'no_iap'

/**
 * Has IAP send the app each of its test tokens. Throws if the gate neither accepted nor refused one of the
 * requests, since such a request proves nothing.
 */
export function runSelfTest(): Promise<TestOutcome[]> {
  return Promise.all(
    TEST_TOKEN_TYPES.map(async (type) => {
      try {
        const url = withTestToken('/api/me', type)
        return { type, claims: (await request<{ claims: Claims }>(url)).claims, code: null }
      } catch (error) {
        if (!(error instanceof RequestError) || error.problem?.status !== 401) throw error
        return { type, claims: null, code: error.problem.code }
      }
    }),
  )
}

/**
 * Only the valid token (`NOT_SET`) should be accepted. Any refusal code will do for the others, because
 * Google does not document the claims of its test tokens.
 */
export function isAsExpected({ type, claims }: TestOutcome): boolean {
  return (claims !== null) === (type === 'NOT_SET')
}

export function summarizeOutcomes(outcomes: readonly TestOutcome[]): SelfTestResult {
  if (outcomes.every(isAsExpected)) return 'passed'
  if (outcomes.every(({ code }) => code === 'missing_token')) return 'no_iap'
  // If all six tokens were accepted and look like the valid one, IAP never swapped in an invalid token.
  const validClaims = outcomes.find(({ type }) => type === 'NOT_SET')?.claims
  const looksLikeValidToken = ({ claims }: TestOutcome): boolean =>
    !!validClaims &&
    claims?.iss === ISSUER &&
    claims.aud === validClaims.aud &&
    claims.iat < validClaims.exp + SKEW_SECONDS &&
    claims.exp > validClaims.iat
  return outcomes.every(looksLikeValidToken) ? 'no_iap' : 'failed'
}
