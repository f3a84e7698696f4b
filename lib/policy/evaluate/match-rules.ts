import { lowerAscii } from '../../iap/email'
import { subjectsOf, verifiedEmailOf, type Identity } from '../../iap/identity'
import { poolIdOf } from '../../iap/workforce'
import {
  isNamedKind,
  type Condition,
  type ConditionField,
  type ConditionKind,
  type NamedKind,
  type Rule,
  type RuleSet,
} from '../model/rules'

/** Returns a person's values for the field that a condition tests. */
export type ValueLookup = (field: ConditionField) => readonly string[]

/** What rules are matched against. An unverified email is in `deny` only: it never gives a role. */
export interface RuleInputs {
  allow: ValueLookup
  deny: ValueLookup
}

export interface RuleMatch {
  rule: Rule
  /** The conditions that the person meets, each with the value of theirs that meets it. */
  met: (ConditionField & { value: string })[]
  unmet: Condition[]
}

export function createValueLookups(identity: Identity, groups: readonly string[]): RuleInputs {
  const verifiedEmail = verifiedEmailOf(identity)
  const toList = (value: string | null): string[] => (value === null ? [] : [value])
  const { source, provider } = identity
  const poolId = source === 'workforce' && provider !== null ? poolIdOf(provider) : null
  const allow: Record<Exclude<ConditionKind, NamedKind>, readonly string[]> = {
    email: toList(verifiedEmail),
    domain: toList(verifiedEmail && identity.domain),
    group: verifiedEmail && source === 'google' ? groups.map(lowerAscii) : [],
    subject: subjectsOf(identity),
    source: [source],
    provider: [...toList(provider), ...toList(poolId)],
    tenant: toList(identity.tenant),
    accessLevel: identity.accessLevels,
  }
  const deny = { ...allow, email: toList(identity.email).map(lowerAscii), domain: toList(identity.domain) }

  function createLookup(values: typeof allow): ValueLookup {
    return ({ kind, attribute }) => {
      if (!isNamedKind(kind)) return values[kind]
      const valuesByName = kind === 'claim' ? identity.customClaims : identity.attributes
      return (Object.hasOwn(valuesByName, attribute) ? valuesByName[attribute] : null) ?? []
    }
  }
  return { allow: createLookup(allow), deny: createLookup(deny) }
}

/** Returns a value of the person's that meets the condition. */
export function findMatchingValue(condition: Condition, lookUpValues: ValueLookup): string | undefined {
  return lookUpValues(condition).find((personValue) => condition.values.has(personValue))
}

export function matchRule(rule: Rule, lookUpValues: ValueLookup): RuleMatch {
  const match: RuleMatch = { rule, met: [], unmet: [] }
  for (const condition of rule.conditions) {
    const value = findMatchingValue(condition, lookUpValues)
    if (value !== undefined) match.met.push({ kind: condition.kind, attribute: condition.attribute, value })
    else match.unmet.push(condition)
  }
  return match
}

/**
 * Returns a match with no unmet conditions if any rule matches. Otherwise returns the nearest miss among the
 * rules whose first condition the person meets, or null if there is no such rule.
 */
export function findBestMatch({ indexes }: RuleSet, lookUpValues: ValueLookup): RuleMatch | null {
  let nearestMiss: RuleMatch | null = null
  for (const index of indexes) {
    for (const value of lookUpValues(index)) {
      for (const rule of index.rulesByValue.get(value) ?? []) {
        const match = matchRule(rule, lookUpValues)
        if (match.unmet.length === 0) return match
        if (!nearestMiss || match.unmet.length < nearestMiss.unmet.length) nearestMiss = match
      }
    }
  }
  return nearestMiss
}
