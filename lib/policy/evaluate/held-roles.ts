import type { Policy } from '../model/policy'
import { decide, longestLastingGrant, type HeldGrant, type Person } from './decide'

export function holdsRole(policy: Policy, person: Person, role: string): boolean {
  return decide(policy, person).some((decision) => decision.role === role && decision.held)
}

/** Returns a grant of the role, for asking what would follow if somebody had one. */
export function imaginaryGrant(role: string): HeldGrant {
  return { role, grantedBy: '', expiresAt: null }
}

/**
 * Returns the longest-lasting grant that gives the role, and so sets when the role expires. Returns undefined
 * if the person holds the role without a grant, or does not hold it.
 */
export function findLongestGrantGiving(policy: Policy, person: Person, role: string): HeldGrant | undefined {
  if (person.grants.length === 0 || holdsRole(policy, { ...person, grants: [] }, role)) return undefined
  return longestLastingGrant(
    person.grants.filter((grant) => holdsRole(policy, { ...person, grants: [grant] }, role)),
  )
}
