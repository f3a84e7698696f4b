import type { Policy } from '../model/policy'
import { candidateFromPrincipal, candidateFromVisit, type LastVisit } from './candidate'
import { covers, listEntitlements, type ActiveGrant, type Entitlement } from './entitlements'

const STALE_AFTER_MS = 90 * 24 * 60 * 60 * 1000

/** A person as they were at their last visit, with the grants that are active now. */
export interface PersonAtLastVisit extends LastVisit {
  grants: readonly ActiveGrant[]
  lastSeenAt: Date
  /** True if the person was offboarded after that visit. */
  isOffboarded: boolean
  /** True if the person signed in after an offboarding, and no review has been completed since. */
  hasReturned: boolean
  /** True if another subject of the same source, provider and tenant had the person's email before. */
  isEmailReused: boolean
}

/** Returns the entitlements of a person who has signed in, with the flags that come from their history. */
export function listPersonEntitlements(
  policy: Policy,
  person: PersonAtLastVisit,
  now: number,
): Entitlement[] {
  const entitlements = listAccountEntitlements(policy, person)
  const withoutEmail = person.isEmailReused ? listWithoutEmail(policy, person) : entitlements
  for (const { role, standing, expires, flags } of entitlements) {
    if (person.isOffboarded) flags.push('offboarded')
    if (person.hasReturned) flags.push('returned')
    if (flags.includes('unknown_role')) continue
    if (!expires && +person.lastSeenAt < now - STALE_AFTER_MS) flags.push('stale')
    if (!withoutEmail.some((other) => other.role === role && other.standing === standing)) {
      flags.push('address_reused')
    }
  }
  return entitlements
}

/**
 * An Identity Platform user can choose another of their linked providers, or change their own email. So a rule
 * or grant for their subject is listed even if their last visit did not qualify for it.
 */
function listAccountEntitlements(policy: Policy, person: PersonAtLastVisit): Entitlement[] {
  const { identity, grants } = person
  const entitlements = listEntitlements(policy, candidateFromVisit(policy, person), grants)
  if (identity.source !== 'identity_platform') return entitlements

  const subjectGrants = grants.filter(({ email }) => email === null)
  const byAnotherSignIn = listEntitlements(policy, candidateFromPrincipal(identity.subject), subjectGrants)
    .map((entitlement) => ({
      ...entitlement,
      standing: entitlement.standing === 'holds' ? 'conditional' : entitlement.standing,
      why: `${entitlement.why} They did not qualify at their last visit, but they could if they signed in another way.`,
    }))
    .filter((entitlement) => !entitlements.some((other) => covers(other, entitlement)))
  return [...entitlements, ...byAnotherSignIn]
}

/** Returns what the person would have if no rule or grant named their email. Their domain and groups stay. */
function listWithoutEmail(policy: Policy, person: PersonAtLastVisit): Entitlement[] {
  const identity = { ...person.identity, email: person.identity.email?.replace(/.*@/, '@') ?? null }
  const grants = person.grants.filter(({ email }) => email === null)
  return listAccountEntitlements(policy, { ...person, identity, grants })
}
