import { profileFromName, profileFromSighting, withoutGuesses } from '../assess/profile'
import type { Sighting } from '../evaluate/decide'
import type { Policy } from '../model/policy'
import { addToWhy, covers, listEntitlements, type ActiveGrant, type Entitlement } from './entitlements'

const STALE_AFTER_MS = 90 * 24 * 60 * 60 * 1000
const ANOTHER_SIGN_IN =
  'They did not qualify at their last visit, but they could if they signed in another way.'

/** A person as they were at their last visit, with the grants that are active now. */
export interface PersonAtLastVisit extends Sighting {
  grants: readonly ActiveGrant[]
  lastSeenAt: Date
  /** True if the person was offboarded after that visit. */
  isOffboarded: boolean
  /** True if the person signed in after an offboarding, and no review has been completed since. */
  hasReturned: boolean
  /** True if another subject of the same source, provider and tenant had the person's email before. */
  isEmailReused: boolean
}

/**
 * Returns the entitlements of a person who has signed in, with the flags that come from their history. Without
 * `hasGuesses`, it leaves out the broad rules for groups that have not been looked up for them.
 */
export function listPersonEntitlements(
  policy: Policy,
  person: PersonAtLastVisit,
  now: number,
  hasGuesses = true,
): Entitlement[] {
  const entitlements = listAccountEntitlements(policy, person, hasGuesses)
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
function listAccountEntitlements(
  policy: Policy,
  person: PersonAtLastVisit,
  hasGuesses: boolean,
): Entitlement[] {
  const { identity, grants } = person
  const lastVisit = profileFromSighting(person)
  const profile = hasGuesses ? lastVisit : withoutGuesses(lastVisit)
  const entitlements = listEntitlements(policy, { profile, grants, hasSignedIn: true })
  if (identity.source !== 'identity_platform') return entitlements

  const byAnotherSignIn = listEntitlements(policy, {
    profile: withoutGuesses(profileFromName(identity.subject)),
    grants: grants.filter(({ email }) => email === null),
    hasSignedIn: false,
  })
    .map((entitlement) => ({
      ...addToWhy(entitlement, ANOTHER_SIGN_IN),
      standing: entitlement.standing === 'holds' ? 'conditional' : entitlement.standing,
    }))
    .filter((entitlement) => !entitlements.some((other) => covers(other, entitlement)))
  return [...entitlements, ...byAnotherSignIn]
}

/** Returns what the person would have if no rule or grant named their email. Their domain and groups stay. */
function listWithoutEmail(policy: Policy, person: PersonAtLastVisit): Entitlement[] {
  const identity = { ...person.identity, email: person.identity.email?.replace(/.*@/, '@') ?? null }
  const grants = person.grants.filter(({ email }) => email === null)
  return listAccountEntitlements(policy, { ...person, identity, grants }, true)
}
