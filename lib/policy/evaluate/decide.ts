import { verifiedEmailOf, type Identity } from '../../iap/identity'
import type { Policy, Role } from '../model/policy'
import type { Condition, ConditionField, Rule } from '../model/rules'
import { findConflicts, NO_CONFLICTS, type Conflict, type Conflicts } from './exclusions'
import {
  findBestMatch,
  findMatchingValue,
  matchRule,
  createValueLookups,
  type RuleInputs,
  type RuleMatch,
} from './match-rules'

/** One of a person's active grants. */
export interface HeldGrant {
  role: string
  grantedBy: string
  expiresAt: string | null
  id?: string
  createdAt?: string
  /**
   * True for a just-in-time grant: one that came from an access request, or from an admin whose own role is
   * just-in-time. The name is published.
   */
  isBorrowed?: boolean
  /** True if the grant came from its holder's own access request. */
  isRequested?: boolean
  /** True if its holder took it without approval, as emergency access. */
  isBreakGlass?: boolean
  reason?: string
}

export type GroupSet = Pick<ReadonlySet<string>, 'has'>

export interface Sighting {
  identity: Identity
  /** The groups in which the person was found. */
  groups: readonly string[]
  /**
   * The groups in which they were not found. Their membership of any other group is unknown. If this is left
   * out, they are in no other group.
   */
  absentGroups?: GroupSet
}

export interface Person extends Sighting {
  grants: readonly HeldGrant[]
  /** Grants to the person's email while that email is unverified. They give no role. */
  unverifiedGrants?: readonly HeldGrant[]
}

// The next three types are published through `getAccess()`. In them, `attempt` is the result of matching a
// rule, `giver` is the source of a role, and `looksAt` lists the fields by which a role's rules are indexed.

export type RoleSource =
  { by: 'rule'; attempt: RuleMatch } | { by: 'grant'; grant: HeldGrant } | { by: 'includes'; role: string }

export type DecisionReason =
  | { outcome: 'held'; giver: RoleSource }
  | { outcome: 'denied'; attempt: RuleMatch }
  | { outcome: 'requirement_unmet'; giver: RoleSource; unmet: readonly Condition[] }
  | { outcome: 'conflict'; giver: RoleSource; conflict: Conflict }
  | { outcome: 'near_miss'; attempt: RuleMatch }
  | { outcome: 'no_rule'; looksAt: readonly ConditionField[] }

export interface RoleDecision {
  role: string
  held: boolean
  why: DecisionReason
}

/**
 * Decides whether the person holds each role of the policy. A matching deny rule removes every role.
 * Otherwise a role is held if a rule, a grant or a held role that includes it gives it, and the person also
 * meets its `require` rule, and no exclusive role is in the way. The function is pure: the same policy and
 * person give the same answer.
 */
export function decide(policy: Policy, person: Person): RoleDecision[] {
  const inputs = createValueLookups(person.identity, person.groups)
  const conflicts = policy.exclusive.length > 0 ? findConflictsOf(policy, person, inputs) : NO_CONFLICTS
  return decideRoles(policy, inputs, person.grants, conflicts)
}

export function findConflictsOf(policy: Policy, person: Person, { allow }: RuleInputs): Conflicts {
  const { absentGroups, grants } = person
  const meets = (condition: Condition): boolean => findMatchingValue(condition, allow) !== undefined
  const mayMeet = (condition: Condition): boolean => meets(condition) || isUnknownGroup(condition, person)
  const isMet = (rule: Rule): boolean => rule.conditions.every(meets)
  const mayBeMet = (rule: Rule): boolean => rule.conditions.every(mayMeet)

  /** Returns the roles that follow from those that a source gives directly. */
  function follow(isGiven: (role: Role) => boolean, meetsRequirement: (rule: Rule) => boolean): Set<string> {
    const [given, included] = [new Set<string>(), new Set<string>()]
    for (const role of policy.roles) {
      if (!(included.has(role.name) || isGiven(role)) || (role.require && !meetsRequirement(role.require))) {
        continue
      }
      given.add(role.name)
      for (const name of role.includes) included.add(name)
    }
    return given
  }

  return findConflicts(policy, grants, (grant) => {
    const isGiven = (role: Role): boolean =>
      grant ? role.name === grant.role : findBestMatch(role.allow, allow)?.unmet.length === 0
    const certain = follow(isGiven, isMet)
    if (!absentGroups) return { certain, possible: certain }
    return {
      certain,
      possible: follow(grant ? isGiven : (role) => role.allow.rules.some(mayBeMet), mayBeMet),
    }
  })
}

/** Returns true if the condition names a group of which it is not known whether the person is a member. */
export function isUnknownGroup({ kind, values }: Condition, { identity, absentGroups }: Sighting): boolean {
  if (
    kind !== 'group' ||
    !absentGroups ||
    identity.source !== 'google' ||
    verifiedEmailOf(identity) === null
  ) {
    return false
  }
  return [...values].some((group) => !absentGroups.has(group))
}

function decideRoles(
  policy: Policy,
  inputs: RuleInputs,
  grants: readonly HeldGrant[],
  conflicts: Conflicts,
): RoleDecision[] {
  const denial = findBestMatch(policy.deny, inputs.deny)
  if (denial?.unmet.length === 0) {
    return policy.roles.map(({ name }) => ({
      role: name,
      held: false,
      why: { outcome: 'denied', attempt: denial },
    }))
  }

  // Only held roles add to this map. The policy's order decides each role before those that it includes.
  const sourceByIncludedRole = new Map<string, RoleSource>()
  return policy.roles.map(({ name: role, includes, allow, require }): RoleDecision => {
    const attempt = findBestMatch(allow, inputs.allow)
    const grant = longestLastingGrant(grants.filter((one) => one.role === role && !conflicts.grants.has(one)))
    let giver: RoleSource | undefined
    if (attempt?.unmet.length === 0) giver = { by: 'rule', attempt }
    else if (grant) giver = { by: 'grant', grant }
    else giver = sourceByIncludedRole.get(role)
    if (!giver) {
      const why: DecisionReason = attempt
        ? { outcome: 'near_miss', attempt }
        : { outcome: 'no_rule', looksAt: allow.indexes }
      return { role, held: false, why }
    }

    const unmet = require ? matchRule(require, inputs.allow).unmet : []
    if (unmet.length > 0) return { role, held: false, why: { outcome: 'requirement_unmet', giver, unmet } }

    const conflict = conflicts.roles.get(role)
    if (conflict) return { role, held: false, why: { outcome: 'conflict', giver, conflict } }

    for (const includedRole of includes) sourceByIncludedRole.set(includedRole, { by: 'includes', role })
    return { role, held: true, why: { outcome: 'held', giver } }
  })
}

export function longestLastingGrant(grants: readonly HeldGrant[]): HeldGrant | undefined {
  const lastsAsLong = (grant: HeldGrant, other: HeldGrant): boolean =>
    grant.expiresAt === null || (other.expiresAt !== null && other.expiresAt <= grant.expiresAt)
  return grants.find((grant) => grants.every((other) => lastsAsLong(grant, other)))
}

export function heldRolesOf(decisions: readonly RoleDecision[]): string[] {
  return decisions.flatMap(({ role, held }) => (held ? [role] : [])).sort()
}
