// Combines a verified identity with its groups and grants, and has the policy decide its roles.
//
// Grants are read in one of three ways: from the cache without waiting, from the cache after a brief wait, or
// fresh from the database. The first two are enough to admit a person: a missing grant can only withhold a
// role, and a revoked one leaves the cache within 5 s. Before a refusal, role-check.ts
// reads fresh grants.
import type { GroupsFailure, GroupsResult } from '../../google/group-search'
import type { Identity } from '../../iap/identity'
import { NO_GROUPS } from '../../policy/assess/profile'
import { decide, heldRolesOf, type RoleDecision, type Person } from '../../policy/evaluate/decide'
import { Refusal } from '../../refusal'
import { BRIEF_WAIT_MS } from '../../store/db/driver'
import type { GrantIndex } from '../../store/grants/grant-index'
import { asRole, phrase } from '../../util/phrase'
import { getRuntime, getStore } from '../runtime/runtime'

/** A person's roles right now, and which sources could not be consulted in deciding them. */
export interface EffectiveAccess {
  person: Person
  decisions: readonly RoleDecision[]
  roles: readonly string[]
  /** Set if the group lookup failed, so that `roles` may lack a role that a group gives. */
  groupsFailure: GroupsFailure | null
  /** True if the app has a database, but `roles` was decided without its grants. */
  areGrantsUnknown: boolean
  /**
   * When this request began to wait for the database, in epoch milliseconds. Fresh grants must be about this
   * recent, and the wait for them is counted from here. The name is published through `getAccess()`.
   */
  askedAt: number
}

/** Resolves a person's roles. Waits less than a second for the database, and then decides without grants. */
export async function resolveAccess(identity: Identity, groupLookup: GroupsResult): Promise<EffectiveAccess> {
  const { store } = getRuntime()
  const askedAt = Date.now()
  return decideAccess(identity, groupLookup, store && (await store.grantCache.getOrWait()), askedAt)
}

/**
 * Resolves a person's roles from cached grants only, and never waits for the database. The gate uses it, and
 * leaves the brief wait to the page.
 */
export async function resolveAccessFromCache(identity: Identity): Promise<EffectiveAccess> {
  const { groups, store } = getRuntime()
  const groupLookup = await groups.lookUp(identity)
  return decideAccess(identity, groupLookup, store?.grantCache.getCached() ?? null, Date.now())
}

/** Decides again for the same person and groups, with fresh grants. See `readFreshGrants`. */
export async function withFreshGrants(
  { person, groupsFailure, askedAt }: EffectiveAccess,
  role?: string,
): Promise<EffectiveAccess> {
  const grants = await readFreshGrants(askedAt, role)
  return decideAccess(person.identity, { groups: person.groups, failure: groupsFailure }, grants, askedAt)
}

/** Like `withFreshGrants`, but waits only briefly, and then returns the access as it was. */
export async function withFreshGrantsIfPrompt(access: EffectiveAccess): Promise<EffectiveAccess> {
  const { person, groupsFailure: failure, askedAt } = access
  const grants = await getRuntime().store?.grantCache.getFresh(askedAt, BRIEF_WAIT_MS)
  return grants ? decideAccess(person.identity, { groups: person.groups, failure }, grants, askedAt) : access
}

/**
 * Returns the grants once the database has confirmed that they are current. Throws `store_unavailable` if it
 * has not done so 5 s after `askedAt`. `role` only names the needed role in that refusal.
 */
export async function readFreshGrants(
  askedAt = Date.now(),
  role?: string,
): Promise<Pick<GrantIndex, 'forIdentity' | 'all'>> {
  const { grantCache } = getStore()
  const grants = await grantCache.getFresh(askedAt)
  if (grants) return grants
  throw new Refusal('store_unavailable', {
    detail:
      role &&
      phrase`This needs the role ${asRole(role)}. A grant may give it to you, but the database did not answer.`,
    shown: { role },
    logged: { role, cause: grantCache.failure() ?? 'The database did not answer in time.' },
  })
}

function decideAccess(
  identity: Identity,
  { groups, failure }: GroupsResult,
  grants: Pick<GrantIndex, 'forIdentity'> | null,
  askedAt: number,
): EffectiveAccess {
  const { policy, store } = getRuntime()
  // After a failed lookup, no group is ruled out.
  const sighting = { identity, groups, ...(failure && { absentGroups: NO_GROUPS }) }
  const person = { ...sighting, ...(grants?.forIdentity(identity) ?? { grants: [] }) }
  const decisions = decide(policy, person)
  const areGrantsUnknown = store !== null && grants === null
  return {
    person,
    decisions,
    roles: heldRolesOf(decisions),
    groupsFailure: failure,
    areGrantsUnknown,
    askedAt,
  }
}
