import { SOURCES, type Source } from '../../iap/identity'
import { poolIdOf, poolOfPrincipal } from '../../iap/workforce'
import { toText } from '../../util/phrase'
import { PolicyError, quote, type Diagnostic } from '../model/diagnostics'
import { expandRole, type Policy, type RequestTerms } from '../model/policy'
import { findPrincipalCondition, type Condition, type ConditionKind, type Rule } from '../model/rules'
import { parsePolicy } from '../parse/parse-policy'
import { fieldLabel } from '../wording/rules'
import { listedPrincipals } from './listed-principals'
import { checkSatisfiability } from './satisfiability'

const SOURCE_NAMES: Record<Source, string> = {
  google: 'Google accounts',
  workforce: 'workforce identities',
  identity_platform: 'Identity Platform users',
  unknown: 'identities of an unknown kind',
}

/**
 * The properties of which a person has only one, keyed by the words that a warning uses for them. Each
 * function returns what a condition's value implies for the property, or null if it implies nothing.
 */
const SINGLE_VALUED_PROPERTIES: Record<string, (kind: ConditionKind, value: string) => string | null> = {
  'provider or pool': (kind, value) => {
    if (kind === 'provider') return poolIdOf(value) ?? value
    return kind === 'subject' ? poolOfPrincipal(value) : null
  },
  tenant: (kind, value) => (kind === 'tenant' ? value : null),
  domain: (kind, value) => (kind === 'domain' ? value : null),
  email: (kind, value) => (kind === 'email' ? value : null),
}

/** This is plain data, so that it can pass between threads. `policy` is null if there are errors. */
export interface PolicyValidation {
  policy: Policy | null
  errors: readonly Diagnostic[]
  warnings: Diagnostic[]
}

export function validatePolicyText(text: string, admins: readonly string[]): PolicyValidation {
  try {
    const policy = parsePolicy(text, admins)
    return { policy, errors: [], warnings: lintPolicy(policy) }
  } catch (error) {
    if (!(error instanceof PolicyError)) throw error
    return { policy: null, errors: error.errors, warnings: [] }
  }
}

/**
 * Returns warnings about the parts of a valid policy that can have no effect. They are never errors, because
 * a file that once loaded must keep loading.
 */
export function lintPolicy(policy: Policy): Diagnostic[] {
  return [
    ...policy.roles.flatMap(({ name, allow, require, request }) => [
      ...allow.rules.concat(request?.allow.rules ?? []).flatMap((rule) => lintRule(rule, require)),
      ...(require ? lintRule(require) : []),
      ...(request ? lintRequestTerms(policy, name, request) : []),
    ]),
    ...policy.deny.rules.flatMap((rule) => lintRule(rule)),
  ]
}

function lintRule({ line, conditions }: Rule, require: Rule | null = null): Diagnostic[] {
  const messages = conditions.flatMap((condition) =>
    [...condition.values].flatMap((value) => {
      const satisfiability = checkSatisfiability(condition, value)
      return 'remedy' in satisfiability
        ? `No token has the ${toText(fieldLabel(condition))} ${quote(value)}. ${satisfiability.remedy}`
        : []
    }),
  )
  const conflict = findConflict(conditions)
  if (conflict) {
    messages.push(`This rule can never match: ${conflict}`)
  } else if (require && !findConflict(require.conditions)) {
    const requireConflict = findConflict([...conditions, ...require.conditions])
    if (requireConflict) {
      messages.push(`Nobody who matches this rule can meet the role’s "require" rule: ${requireConflict}`)
    }
  }
  return messages.map((message) => ({ line, message }))
}

/**
 * Explains why no single token can meet all of the conditions, although each could be met alone. Returns null
 * if it finds no such conflict.
 */
function findConflict(conditions: readonly Condition[]): string | null {
  if (conditions.length < 2) return null
  const restrictions = conditions
    .map((condition) => ({ condition, sources: possibleSources(condition) }))
    .filter(({ sources }) => sources.length > 0 && sources.length < SOURCES.length)
  if (!SOURCES.some((source) => restrictions.every(({ sources }) => sources.includes(source)))) {
    const descriptions = restrictions.map(
      ({ condition, sources }) =>
        `its ${toText(fieldLabel(condition))} applies only to ${sources.map((source) => SOURCE_NAMES[source]).join(' and ')}`,
    )
    const isForWorkforce = restrictions.some(({ sources }) => sources.join() === 'workforce')
    const remedy =
      isForWorkforce && conditions.some(({ kind }) => ['attribute', 'claim', 'group'].includes(kind))
        ? 'Workforce tokens carry no attributes, claims or groups: list principals under "subject". A provider of Identity Platform starts with saml. or oidc.'
        : 'Write a rule for each kind of identity.'
    return `${descriptions.join(', and ')}. ${remedy}`
  }

  for (const [property, impliedValue] of Object.entries(SINGLE_VALUED_PROPERTIES)) {
    const valueLists = conditions
      .map(({ kind, values }) => [...values].map((value) => impliedValue(kind, value)))
      .filter((values) => !values.includes(null))
    const [first, ...others] = valueLists.map((values) => new Set(values))
    if (first && ![...first].some((value) => others.every((other) => other.has(value)))) {
      return `a person has only one ${property}, but these conditions name different ones. Correct one of them.`
    }
  }
  return null
}

/** Returns the identity sources whose tokens can have at least one of the condition's values. */
function possibleSources(condition: Condition): Source[] {
  const satisfiabilities = [...condition.values].map((value) => checkSatisfiability(condition, value))
  return SOURCES.filter((source) =>
    satisfiabilities.some(
      (satisfiability) => 'sources' in satisfiability && satisfiability.sources.includes(source),
    ),
  )
}

function lintRequestTerms(
  policy: Policy,
  role: string,
  { line, allow, approvers, approvals }: RequestTerms,
): Diagnostic[] {
  if (allow.rules.length === 0) {
    return [{ line, message: `Nobody can request the role ${role}. Add a rule under "allow".` }]
  }
  const rolesThatApprove = policy.roles.filter(({ name }) =>
    expandRole(policy, name).some((includedRole) => approvers.includes(includedRole)),
  )
  const approverPrincipals = matchablePrincipals(
    policy,
    rolesThatApprove.flatMap((approverRole) => approverRole.allow.rules),
  )
  if (!approverPrincipals || approvals === 0) return []
  // Nobody approves their own request, so there is one approver fewer if every requester is an approver.
  const requesters = matchablePrincipals(policy, allow.rules)
  const isEveryRequesterAnApprover =
    requesters !== null &&
    requesters.size > 0 &&
    [...requesters].every((requester) => approverPrincipals.has(requester))
  const approverCount = approverPrincipals.size - (isEveryRequesterAnApprover ? 1 : 0)
  if (approverCount >= approvals) return []
  const message =
    `Nobody could approve a request for ${role}: it needs ${approvals} ${approvals === 1 ? 'approver' : 'approvers'} with the role ${approvers.join(' or ')}, but the rules name ` +
    `${approverCount} besides the requester. Add approvers in this file, in IAP_ADMINS or with a grant.`
  return [{ line, message }]
}

/** Returns every principal that the rules can match, or null if a broad rule could match any number. */
function matchablePrincipals(policy: Policy, rules: readonly Rule[]): Set<string> | null {
  const satisfiableRules = rules.filter(
    ({ conditions }) =>
      !findConflict(conditions) && conditions.every((condition) => possibleSources(condition).length > 0),
  )
  const principalConditions = satisfiableRules.flatMap((rule) => findPrincipalCondition(rule) ?? [])
  return principalConditions.length < satisfiableRules.length
    ? null
    : new Set(principalConditions.flatMap((condition) => listedPrincipals(policy, condition)))
}
