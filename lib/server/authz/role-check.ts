import { assessRole } from '../../policy/assess/assess'
import { profileFromSighting } from '../../policy/assess/profile'
import type { Person } from '../../policy/evaluate/decide'
import { imaginaryGrant } from '../../policy/evaluate/held-roles'
import { grantsReliedOn } from '../../policy/evaluate/request-eligibility'
import { Refusal } from '../../refusal'
import { currentLoggablePath, loggablePath } from '../runtime/refusal-log'
import { addGrantsReliedOn, getRequestState } from '../runtime/request-context'
import { getRuntime } from '../runtime/runtime'
import { currentHeaders } from './current-request'
import { withFreshGrants, withFreshGrantsIfPrompt, type EffectiveAccess } from './effective-access'
import { explainDenial, type CheckedRequest } from './role-denial'

/**
 * Passes if the person holds at least one of the roles, and returns the effective access that shows it.
 *
 * A 403 means that none of the roles is held. If a grant or a group could give one of them, and the database
 * or the group lookup has failed, the app cannot know, and this throws a 503 instead.
 */
export async function assertAnyRole(
  initialAccess: EffectiveAccess,
  roles: readonly string[],
  request: CheckedRequest,
): Promise<EffectiveAccess> {
  if (holdsAnyRole(initialAccess, roles)) return initialAccess
  const { policy, store, activity, warnings } = getRuntime()
  for (const role of roles) warnings.warnIfUnknownRole(role)

  const profile = profileFromSighting(initialAccess.person)
  const mayHold = (role: string, grants: Person['grants']): boolean =>
    (assessRole(policy, profile, grants, role)?.state ?? 'not_held') !== 'not_held'

  // The cache may lack a new grant. If none could help, fresh grants only make the refusal's cause complete.
  const grantableRole = store && roles.find((role) => mayHold(role, [imaginaryGrant(role)]))
  const access = await (grantableRole
    ? withFreshGrants(initialAccess, grantableRole)
    : withFreshGrantsIfPrompt(initialAccess))
  if (holdsAnyRole(access, roles)) return access

  const { person, groupsFailure } = access
  const groupRole = groupsFailure && roles.find((role) => mayHold(role, person.grants))
  if (groupRole) {
    const logged = { email: person.identity.email, role: groupRole, ...groupsFailure }
    throw new Refusal('groups_unavailable', { shown: { role: groupRole }, logged })
  }

  const { refusal, cause } = await explainDenial(access, roles, request)
  const denial = { role: roles.join(' or '), cause, reference: refusal.reference }
  // The visit is recorded here too, because a request that the gate refuses never reaches `admitVisit`.
  await Promise.all([
    activity.recordVisit(person.identity, { groups: person.groups, failure: groupsFailure }),
    !request.isPrefetch &&
      activity.recordDenial(person.identity, denial, request.url && loggablePath({ url: request.url })),
  ])
  throw refusal
}

/**
 * Call this after a role check has passed. It attaches the grants that the check relied on to the request's
 * later audit events, and records the use of each just-in-time grant among them.
 */
export async function recordGrantsUsed(person: Person, roles: readonly string[]): Promise<void> {
  const { policy, activity } = getRuntime()
  const grants = grantsReliedOn(policy, person, roles)
  addGrantsReliedOn(
    await currentHeaders(),
    grants.flatMap(({ id }) => id ?? []),
  )
  await Promise.all(
    grants
      .filter(({ isBorrowed }) => isBorrowed)
      .map((grant) => activity.recordGrantUse(person.identity, grant, currentLoggablePath())),
  )
}

/**
 * Refuses a request that has been given one exclusive role and would now be given another, as when a grant ends
 * between two of its checks. Otherwise returns the access.
 */
export function assertNoRivalSeen(access: EffectiveAccess): EffectiveAccess {
  const { policy } = getRuntime()
  const state = policy.exclusive.length > 0 ? getRequestState() : undefined
  if (!state) return access
  const seen = new Set([...(state.rolesSeen ?? []), ...access.roles])
  if (policy.roles.some(({ name, rivals }) => seen.has(name) && rivals.some((rival) => seen.has(rival)))) {
    throw new Refusal('conflict', {
      detail: 'Your roles changed during this request.',
      nextStep: 'Try again.',
    })
  }
  state.rolesSeen = seen
  return access
}

function holdsAnyRole(access: EffectiveAccess, roles: readonly string[]): boolean {
  return roles.some((role) => access.roles.includes(role))
}
