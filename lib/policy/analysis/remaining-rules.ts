// Offboarding cannot change the policy, so it tells the admin which rules still apply to the person.
import { domainOf } from '../../iap/email'
import { isSubject } from '../../iap/identity'
import { ruleInWords } from '../evaluate/explain'
import { matchRule, type Facts } from '../evaluate/match-rules'
import type { Policy, Role } from '../model/policy'
import type { Rule } from '../model/rules'
import { candidateFromVisit, isCertainlyDenied, type LastVisit } from './candidate'
import { findPrincipalCondition, isPrincipalDenied } from './listed-principals'

/**
 * Returns a sentence for each rule that lists one of the person's principals, and for each broad rule that
 * would give one of their accounts a role without an approval.
 */
export function describeRemainingRules(
  policy: Policy,
  principals: readonly string[],
  accounts: readonly LastVisit[],
): string[] {
  const allowedPrincipals = principals.filter((principal) => !isPrincipalDenied(policy, principal))
  const allowedFacts =
    accounts.length === 0
      ? allowedPrincipals.map(guessFacts)
      : accounts
          .map((account) => candidateFromVisit(policy, account))
          .filter((candidate) => !isCertainlyDenied(policy, candidate))
          .map(({ possible }) => possible)

  function describeListing({ conditions, origin }: Rule, effect: string): string[] {
    const listed = allowedPrincipals.filter((principal) =>
      conditions.some(
        ({ kind, values }) => (kind === 'email' || kind === 'subject') && values.has(principal),
      ),
    )
    return listed.length > 0 ? [`A rule (${origin}) names ${listed.join(' and ')}, and ${effect}.`] : []
  }

  function describeRule(rule: Rule, { require }: Role, effect: string): string[] {
    if (findPrincipalCondition(rule)) return describeListing(rule, effect)
    const isMatch = allowedFacts.some(({ allow, mayMeet }) =>
      [rule, require].every((part) => !part || matchRule(part, allow, mayMeet).unmet.length === 0),
    )
    return isMatch
      ? [`A rule (${rule.origin}) matches anybody whose ${ruleInWords(rule.conditions)}, and ${effect}.`]
      : []
  }

  return policy.roles.flatMap((role) => {
    const { name, allow, request } = role
    return [
      ...allow.rules.flatMap((rule) => describeRule(rule, role, `gives the role ${name}`)),
      ...(request?.allow.rules ?? []).flatMap((rule) =>
        request?.approvals === 0
          ? describeRule(rule, role, `lets them get the role ${name} through emergency access (break-glass)`)
          : describeListing(rule, `lets them request the role ${name}`),
      ),
    ]
  })
}

/** Of somebody who never signed in, only the domain of their email is known. Anything else is possible. */
function guessFacts(principal: string): Pick<Facts, 'allow' | 'mayMeet'> {
  const domain = isSubject(principal) ? null : domainOf(principal)
  return {
    allow: ({ kind }) => (kind === 'domain' && domain ? [domain] : []),
    mayMeet: ({ kind }) => kind !== 'domain' || !domain,
  }
}
