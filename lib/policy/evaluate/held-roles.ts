import type { Policy } from '../model/policy'
import { decide, findConflictsOf, type HeldGrant, type Person } from './decide'
import { createValueLookups } from './match-rules'

export function holdsRole(policy: Policy, person: Person, role: string): boolean {
  return decide(policy, person).some((decision) => decision.role === role && decision.held)
}

/** Returns a grant of the role, for asking what would follow if somebody had one. */
export function imaginaryGrant(role: string): HeldGrant {
  return { role, grantedBy: '', expiresAt: null }
}

/** Leaves out the grants that lose to an exclusive role. Any part of the rest gives only roles that are held. */
export function listEffectiveGrants(policy: Policy, person: Person): readonly HeldGrant[] {
  if (policy.exclusive.length === 0 || person.grants.length === 0) return person.grants
  const conflicts = findConflictsOf(policy, person, createValueLookups(person.identity, person.groups))
  return person.grants.filter((grant) => !conflicts.grants.has(grant))
}
