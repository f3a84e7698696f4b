import type { Condition, Rule, RuleSet } from './rules'

export const DEFAULT_APPROVERS: readonly string[] = ['admin']

export interface Role {
  name: string
  description: string | null
  includes: readonly string[]
  /** The roles that nobody may hold together with this one. */
  rivals: readonly string[]
  allow: RuleSet
  require: Rule | null
  request: RequestTerms | null
  /**
   * The longest time for which an admin may grant the role without an access request. 0 forbids such grants,
   * and null means that there is no limit.
   */
  maxDirectGrantMinutes: number | null
}

/** The terms on which a role may be requested. With 0 `approvals`, a request is break-glass. */
export interface RequestTerms {
  line: number
  allow: RuleSet
  approvers: readonly string[]
  approvals: number
  maxMinutes: number
}

export const TEST_ASSERTIONS = ['has', 'lacks', 'mayRequest', 'mayNotRequest'] as const

/** What the policy must say of one made-up person. Each assertion lists roles. */
export interface PolicyTest extends Record<(typeof TEST_ASSERTIONS)[number], readonly string[]> {
  name: string
  line: number
  /** The person has all the values of each condition. */
  as: readonly Condition[]
}

export interface Policy {
  contact: string | null
  /** Each role comes before every role that it includes, so one pass can follow all includes. */
  roles: readonly Role[]
  deny: RuleSet
  /** Nobody holds two roles of one list. */
  exclusive: readonly (readonly string[])[]
  tests: readonly PolicyTest[]
  /** Every group and access level that a role's rules name. Deny rules are not counted. */
  groups: ReadonlySet<string>
  accessLevels: ReadonlySet<string>
}

/** Returns the words that follow "contact" in a sentence that tells a person where to get help. */
export function whomToContact({ contact }: Policy): string {
  return contact ?? 'an admin of this app'
}

/** Returns the role and every role that it includes, directly or not. Their `require` rules are ignored. */
export function expandRole({ roles }: Policy, role: string): string[] {
  const expandedRoles = new Set([role])
  for (const { name, includes } of roles) {
    if (expandedRoles.has(name)) for (const includedRole of includes) expandedRoles.add(includedRole)
  }
  return [...expandedRoles]
}

/**
 * Returns the strictest limit on direct grants, in minutes, among a role and those that it includes. Returns
 * null if none of them has a limit.
 */
export function directGrantLimit(policy: Policy, role: string): number | null {
  const expandedRoles = expandRole(policy, role)
  const limits = policy.roles.flatMap(({ name, maxDirectGrantMinutes }) =>
    expandedRoles.includes(name) ? (maxDirectGrantMinutes ?? []) : [],
  )
  return limits.length > 0 ? Math.min(...limits) : null
}

export function findRole({ roles }: Policy, role: string): Role | undefined {
  return roles.find(({ name }) => name === role)
}

/** Returns the exclusive roles among a role and those that it includes. */
export function listExclusiveRoles(policy: Policy, role: string): Role[] {
  const expandedRoles = policy.exclusive.length > 0 ? expandRole(policy, role) : []
  return policy.roles.filter(({ name, rivals }) => rivals.length > 0 && expandedRoles.includes(name))
}

/** Returns the policy as it would be if no role could be requested, or taken by break-glass. */
export function withoutRequests(policy: Policy): Policy {
  return { ...policy, roles: policy.roles.map((role) => ({ ...role, request: null })) }
}
