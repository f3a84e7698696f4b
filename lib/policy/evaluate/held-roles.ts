import type { Policy } from '../model/policy'
import { decide, longestLastingGrant, type HeldGrant, type Person } from './decide'

// These functions find out what a role depends on, by running `decide` again on a copy of the person that
// has different groups or grants.

export function holdsRole(policy: Policy, person: Person, role: string): boolean {
  return decide(policy, person).some((decision) => decision.role === role && decision.held)
}

/** Returns true if the person holds the role without any grant. */
export function holdsRoleByPolicy(policy: Policy, person: Person, role: string): boolean {
  return holdsRole(policy, { ...person, grants: [] }, role)
}

export function groupCouldGiveRole(policy: Policy, person: Person, role: string): boolean {
  return holdsRole(policy, { ...person, groups: [...policy.groups] }, role)
}

export function grantCouldGiveRole(policy: Policy, person: Person, role: string): boolean {
  const grants = policy.roles.map(({ name }) => ({ role: name, grantedBy: '', expiresAt: null }))
  return holdsRole(policy, { ...person, grants }, role)
}

/**
 * Returns the longest-lasting grant that gives the role, and so sets when the role expires. Returns undefined
 * if the person holds the role without a grant, or does not hold it.
 */
export function findLongestGrantGiving(policy: Policy, person: Person, role: string): HeldGrant | undefined {
  if (person.grants.length === 0 || holdsRoleByPolicy(policy, person, role)) return undefined
  return longestLastingGrant(
    person.grants.filter((grant) => holdsRole(policy, { ...person, grants: [grant] }, role)),
  )
}
