import { findBestMatch } from '../evaluate/match-rules'
import type { Policy } from '../model/policy'
import type { Condition, Rule } from '../model/rules'
import { checkSatisfiability } from './satisfiability'

/** Returns the principals that a condition lists, except those that no token can have or that are denied. */
export function listedPrincipals(policy: Policy, condition: Condition): string[] {
  return [...condition.values].filter(
    (principal) =>
      'sources' in checkSatisfiability(condition, principal) && !isPrincipalDenied(policy, principal),
  )
}

/** Returns true if a deny rule matches on this email or subject alone, with no other condition. */
function isPrincipalDenied({ deny }: Policy, principal: string): boolean {
  const denial = findBestMatch(deny, ({ kind }) =>
    kind === 'email' || kind === 'subject' ? [principal] : [],
  )
  return denial?.unmet.length === 0
}

/** Returns every rule that gives a role, or lets people take it by break-glass. */
export function listRulesWithoutApproval({
  roles,
}: Policy): { role: string; rule: Rule; isBreakGlass: boolean }[] {
  return roles.flatMap(({ name: role, allow, request }) => [
    ...allow.rules.map((rule) => ({ role, rule, isBreakGlass: false })),
    ...(request?.approvals === 0 ? request.allow.rules : []).map((rule) => ({
      role,
      rule,
      isBreakGlass: true,
    })),
  ])
}
