import { domainOf } from './email'
import { STANDARD_CLAIMS, type Identity } from './identity'
import { poolOfPrincipal } from './workforce'

/** Identity Platform's providers that have no dot in their name. */
export const PLAIN_PROVIDERS: readonly string[] = ['password', 'phone', 'anonymous', 'custom']

/** A null domain means "no hosted domain". If it is left out, it is the verified email's domain. */
export type TypedIdentity = Omit<Identity, 'domain'> & { domain?: string | null }

/** Completes an identity from the tester or from a test in the policy, to match what a real token would give. */
export function completeIdentity({ domain, ...fields }: TypedIdentity): Identity {
  // As in a real token, `emailVerified` can vary only for Identity Platform. Other sources imply it.
  const emailVerified =
    fields.source === 'identity_platform' ? fields.emailVerified : fields.source !== 'unknown'
  const emailDomain = emailVerified && fields.email ? domainOf(fields.email) : null
  const pool =
    fields.source === 'workforce' ? (fields.provider ?? poolOfPrincipal(fields.principal ?? '')) : null
  return {
    ...fields,
    // A real token has the pool's full name, and rules may match by that name as well as by the id.
    provider: pool && !pool.includes('/') ? `locations/global/workforcePools/${pool}` : fields.provider,
    customClaims: Object.fromEntries(
      Object.entries(fields.customClaims).filter(([name]) => !STANDARD_CLAIMS.has(name)),
    ),
    emailVerified,
    domain: domain === undefined ? emailDomain : domain && domainOf(`x@${domain}`),
  }
}
