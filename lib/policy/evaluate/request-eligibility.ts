import { DEFAULT_APPROVERS, expandRole, findRole, type Policy, type RequestTerms } from '../model/policy'
import { decide, heldRolesOf, longestLastingGrant, type HeldGrant, type Person } from './decide'
import { holdsRole, imaginaryGrant, listEffectiveGrants } from './held-roles'
import { findBestMatch, createValueLookups } from './match-rules'

// These functions say who may request a role and who may approve the request. Like `decide`, they are pure.

export interface RequestableRole extends Pick<RequestTerms, 'approvers' | 'approvals' | 'maxMinutes'> {
  role: string
}

export function findRequestTerms(policy: Policy, role: string): RequestTerms | null {
  return findRole(policy, role)?.request ?? null
}

export function requestableRoles(
  policy: Policy,
  { identity, groups }: Pick<Person, 'identity' | 'groups'>,
): RequestableRole[] {
  const lookups = createValueLookups(identity, groups)
  if (findBestMatch(policy.deny, lookups.deny)?.unmet.length === 0) return []
  return policy.roles.toReversed().flatMap(({ name: role, request }) => {
    if (!request || findBestMatch(request.allow, lookups.allow)?.unmet.length !== 0) return []
    const { approvers, approvals, maxMinutes } = request
    return { role, approvers, approvals, maxMinutes }
  })
}

/** Returns the terms on which the person may request the role, or undefined if they may not. */
export function findRequestableRole(
  policy: Policy,
  person: Pick<Person, 'identity' | 'groups'>,
  role: string,
): RequestableRole | undefined {
  return requestableRoles(policy, person).find((requestable) => requestable.role === role)
}

/**
 * Returns the roles that the person may request and that would give them one of the needed roles. The best
 * suggestion comes first: a role that is not break-glass, and then the one that includes the fewest others.
 */
export function suggestRolesToRequest(
  policy: Policy,
  person: Person,
  neededRoles: readonly string[],
): RequestableRole[] {
  const expandedSize = (role: string): number => expandRole(policy, role).length
  return requestableRoles(policy, person)
    .filter(({ role }) =>
      neededRoles.some((neededRole) =>
        holdsRole(policy, { ...person, grants: [...person.grants, imaginaryGrant(role)] }, neededRole),
      ),
    )
    .sort(
      (a, b) =>
        Number(a.approvals === 0) - Number(b.approvals === 0) || expandedSize(a.role) - expandedSize(b.role),
    )
}

/** Returns the roles that the person holds without just-in-time grants. Only these make an approver. */
export function rolesWithoutJustInTime(policy: Policy, person: Person): string[] {
  const grants = listEffectiveGrants(policy, person).filter(({ isBorrowed }) => !isBorrowed)
  return heldRolesOf(decide(policy, { ...person, grants }))
}

/** Returns the roles for which the person may approve or deny access requests. */
export function approvableRoles(policy: Policy, person: Person): string[] {
  const approverRoles = rolesWithoutJustInTime(policy, person)
  return policy.roles.flatMap(({ name, request }) =>
    request?.approvers.some((role) => approverRoles.includes(role)) ? name : [],
  )
}

/** Returns the just-in-time grant that gives the person the role, unless they hold the role without one. */
export function findJustInTimeGrant(policy: Policy, person: Person, role: string): HeldGrant | undefined {
  // Every page asks this, and most people have no such grant, so their roles need not be decided again.
  if (!person.grants.some(({ isBorrowed }) => isBorrowed)) return undefined
  return longestLastingGrant(grantsReliedOn(policy, person, [role]).filter(({ isBorrowed }) => isBorrowed))
}

/**
 * Returns the grants by which the person passes a check for any of the roles. The list is empty if they pass
 * without a grant. It has just-in-time grants only if no other grant is sufficient.
 */
export function grantsReliedOn(policy: Policy, person: Person, roles: readonly string[]): HeldGrant[] {
  const passesWith = (...grants: HeldGrant[]): boolean =>
    roles.some((role) => holdsRole(policy, { ...person, grants }, role))
  if (person.grants.length === 0 || passesWith()) return []
  const sufficientGrants = listEffectiveGrants(policy, person).filter((grant) => passesWith(grant))
  const notJustInTime = sufficientGrants.filter(({ isBorrowed }) => !isBorrowed)
  return notJustInTime.length > 0 ? notJustInTime : sufficientGrants
}

/**
 * Returns true if the person decides pending requests for roles that can no longer be requested. Those
 * requests would otherwise have no approver to see them.
 */
export function isFallbackApprover(policy: Policy, person: Person): boolean {
  return rolesWithoutJustInTime(policy, person).some((role) => DEFAULT_APPROVERS.includes(role))
}
