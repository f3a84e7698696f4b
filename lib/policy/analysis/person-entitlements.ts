import { profileFromName, profileFromSighting, withoutGuesses } from '../assess/profile'
import type { Sighting } from '../evaluate/decide'
import type { Policy } from '../model/policy'
import {
  addToWhy,
  covers,
  hasNoEffect,
  listEntitlements,
  type ActiveGrant,
  type Entitlement,
} from './entitlements'

const STALE_AFTER_MS = 90 * 24 * 60 * 60 * 1000
const ANOTHER_SIGN_IN =
  'They did not qualify at their last visit, but they could if they signed in another way.'

/** A person as they were at their last visit, with the grants that are active now. */
export interface PersonAtLastVisit extends Sighting {
  grants: readonly ActiveGrant[]
  lastSeenAt: Date
  /** True if the person was offboarded after that visit. */
  isOffboarded: boolean
  /** True if the person signed in after an offboarding, and nobody has granted them a role since. */
  hasReturned: boolean
  /** True if another subject of the same source, provider and tenant had the person's email before. */
  isEmailReused: boolean
  /** When the person last passed a check of each role. */
  rolesUsedAt?: ReadonlyMap<string, string>
  /** Since when a rule has given them each role, as far as their visits show. */
  rolesSince?: ReadonlyMap<string, string>
}

export interface ReviewTimes {
  now: number
  /** When the app began to record the use of roles. Without this, no role counts as unused. */
  useRecordedSince?: number
}

/**
 * Returns the entitlements of a person who has signed in, with the flags that come from their history. Without
 * `hasGuesses`, it leaves out the broad rules for groups that have not been looked up for them.
 */
export function listPersonEntitlements(
  policy: Policy,
  person: PersonAtLastVisit,
  times: ReviewTimes,
  hasGuesses = true,
): Entitlement[] {
  const entitlements = listAccountEntitlements(policy, person, hasGuesses)
  const withoutEmail = person.isEmailReused ? listWithoutEmail(policy, person) : entitlements
  for (const entitlement of entitlements) {
    const { role, standing, expires, flags } = entitlement
    if (person.isOffboarded) flags.push('offboarded')
    if (flags.includes('unknown_role') || hasNoEffect(entitlement)) continue
    if (person.hasReturned) flags.push('returned')
    if (!expires && +person.lastSeenAt < times.now - STALE_AFTER_MS) flags.push('stale')
    entitlement.lastUsed = person.rolesUsedAt?.get(role)
    if (isUnused(entitlement, times, person.rolesSince?.get(role))) flags.push('unused')
    if (!withoutEmail.some((other) => other.role === role && other.standing === standing)) {
      flags.push('address_reused')
    }
  }
  return entitlements
}

/** Returns true if the role has been held for the last 90 days, and the app knows of no use in them. */
export function isUnused(
  { ways = [], lastUsed }: Entitlement,
  times: ReviewTimes,
  ruleSince?: string,
): boolean {
  const { now, useRecordedSince = now } = times
  const isOld = (time: string | undefined): boolean => Date.parse(time ?? '') <= now - STALE_AFTER_MS
  const isLongHeld = ways.some(
    ({ grant, maxMinutes }) => !maxMinutes && isOld(grant ? grant.createdAt : ruleSince),
  )
  return isLongHeld && useRecordedSince <= now - STALE_AFTER_MS && (!lastUsed || isOld(lastUsed))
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
    .filter(
      (entitlement) => !hasNoEffect(entitlement) && !entitlements.some((other) => covers(other, entitlement)),
    )
  const all = [...entitlements, ...byAnotherSignIn]
  return all.filter((one) => !hasNoEffect(one) || !all.some((other) => other !== one && covers(other, one)))
}

/** Returns what the person would have if no rule or grant named their email. Their domain and groups stay. */
function listWithoutEmail(policy: Policy, person: PersonAtLastVisit): Entitlement[] {
  const identity = { ...person.identity, email: person.identity.email?.replace(/.*@/, '@') ?? null }
  const grants = person.grants.filter(({ email }) => email === null)
  return listAccountEntitlements(policy, { ...person, identity, grants }, true)
}
