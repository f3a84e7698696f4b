// Warns of a grant that may not give its role, and of a revocation that leaves the app without an admin.
import { domainOf } from '../../../iap/email'
import { hasAdmin } from '../../../policy/analysis/admins'
import type { ActiveGrant } from '../../../policy/analysis/entitlements'
import type { Person } from '../../../policy/evaluate/decide'
import { ruleInWords } from '../../../policy/evaluate/explain'
import {
  createValueLookups,
  findBestMatch,
  matchRule,
  type Facts,
  type ValueLookup,
} from '../../../policy/evaluate/match-rules'
import { expandRole, type Policy } from '../../../policy/model/policy'
import type { Grant } from '../../../store/model/grant'

/** What is known about somebody to whom a grant applies. */
interface Holder {
  name: string
  lookups: Facts
  hasSignedIn: boolean
}

/** `accounts` are those that have the grant's email or subject, as they were at their last visit. */
export function findNewGrantWarnings(
  policy: Policy,
  { role, email, subject, holder: name }: Pick<Grant, 'role' | 'email' | 'subject' | 'holder'>,
  accounts: readonly Pick<Person, 'identity' | 'groups'>[],
): string[] {
  if (accounts.length > 0) {
    return accounts.flatMap(({ identity, groups }) =>
      findPolicyObstacles(policy, role, {
        name: accounts.length > 1 ? `${name} (account ID ${identity.subject})` : name,
        lookups: createValueLookups(identity, groups),
        hasSignedIn: true,
      }),
    )
  }
  const knownValues: Partial<Record<string, string | null>> = {
    email,
    subject,
    domain: email && domainOf(email),
  }
  const lookUp: ValueLookup = ({ kind }) => (knownValues[kind] ? [knownValues[kind]] : [])
  return [
    ...findPolicyObstacles(policy, role, {
      name,
      lookups: { allow: lookUp, deny: lookUp },
      hasSignedIn: false,
    }),
    `Nobody has signed in with the ${email ? 'verified email' : 'account ID'} ${name} yet. They also need access to IAP, which a grant does not give.`,
  ]
}

/** Describes the deny rule that matches the holder, or else each `require` that they are not known to meet. */
function findPolicyObstacles(policy: Policy, role: string, { name, lookups, hasSignedIn }: Holder): string[] {
  const denial = findBestMatch(policy.deny, lookups.deny)
  if (denial?.unmet.length === 0) {
    return [`The policy denies ${name} (${denial.rule.origin}), so this grant has no effect.`]
  }
  const evidence = hasSignedIn
    ? `At their last visit, ${name} did not meet that requirement.`
    : `It is not yet known whether ${name} meets that requirement.`
  const givenRoles = expandRole(policy, role)
  return policy.roles.flatMap(({ name: givenRole, require }) => {
    const unmet = require && givenRoles.includes(givenRole) ? matchRule(require, lookups.allow).unmet : []
    if (unmet.length === 0) return []
    const label = givenRole === role ? 'role' : 'included role'
    return `The ${label} ${givenRole} requires that the ${ruleInWords(unmet)}. ${evidence}`
  })
}

/** Takes the active grants before and after a revocation. */
export function findRevocationWarnings(
  policy: Policy,
  before: readonly ActiveGrant[],
  after: readonly ActiveGrant[],
): string[] {
  const removesLastAdmin = (counts: (grant: ActiveGrant) => boolean): boolean =>
    hasAdmin(policy, before.filter(counts)) && !hasAdmin(policy, after.filter(counts))
  const remedy = 'Only a change to IAP_ADMINS or to the policy can then appoint one.'
  if (removesLastAdmin(() => true)) return [`After this, nobody will be admin. ${remedy}`]
  if (removesLastAdmin(({ expiresAt }) => expiresAt === null)) {
    return [`After this, nobody will be admin once the remaining grants have expired. ${remedy}`]
  }
  return []
}
