// The words for rules and conditions. A function here either names a rule's own values, which only those who may
// read the policy may see, or says that it is safe to show to anybody.
import { splitAccessLevel } from '../../iap/access-level'
import { asOrigin, asRole, asValue, joinPhrases, phrase, toText, type Phrase } from '../../util/phrase'
import type { Gap } from '../assess/assess'
import type { RuleMatch } from '../evaluate/match-rules'
import {
  isAccessLevel,
  isNamedKind,
  type Condition,
  type ConditionField,
  type ConditionKind,
} from '../model/rules'

const MAX_VALUES_IN_NAME = 3
const FIELD_LABELS: Partial<Record<ConditionKind, string>> = {
  subject: 'account ID',
  accessLevel: 'access level',
}

const UNMET_RULE_NAMES: Partial<Record<string, string>> = { group: 'a group', accessLevel: 'an access level' }

export function fieldLabel({ kind, attribute }: ConditionField): Phrase {
  return isNamedKind(kind) ? phrase`${kind} “${asValue(attribute)}”` : [FIELD_LABELS[kind] ?? kind]
}

/** An access level is shown by its short name. */
export function displayValue(field: ConditionField, value: string): string {
  return isAccessLevel(field) ? splitAccessLevel(value).name : value
}

function listValues(condition: Condition, maxValues: number, showsFullLevelNames = false): Phrase {
  const { size } = condition.values
  const values = [...condition.values]
    .slice(0, maxValues)
    .map((value) => asValue(showsFullLevelNames ? value : displayValue(condition, value)))
  return joinPhrases([...values, size > maxValues && `${size - maxValues} more`], ' or ')
}

/** For example: "domain is example.com and access level is corp_device". */
export function ruleInWords(
  conditions: readonly Condition[],
  { maxValues = 20, showsFullLevelNames = false } = {},
): Phrase {
  const parts = conditions.map(
    (condition) =>
      phrase`${fieldLabel(condition)} is ${listValues(condition, maxValues, showsFullLevelNames)}`,
  )
  // Two roles on one way may require the same thing.
  return joinPhrases([...new Map(parts.map((part) => [toText(part), part])).values()], ' and ')
}

/** Names the people whom a broad rule matches, such as "Everyone with role = admin at saml.corp". */
export function nameBroadRule(conditions: readonly Condition[]): Phrase {
  const parts = conditions.map((condition) => {
    const { kind, attribute } = condition
    const values = listValues(condition, MAX_VALUES_IN_NAME)
    if (isNamedKind(kind)) return phrase`with ${asValue(attribute)} = ${values}`
    if (kind === 'domain' || kind === 'provider') return phrase`at ${values}`
    return kind === 'group' ? phrase`in ${values}` : phrase`with the ${fieldLabel(condition)} ${values}`
  })
  return joinPhrases(['Everyone', ...parts], ' ')
}

/** Names a rule by the person's own values that meet it, which is safe. It follows "the". */
export function describeMatch({ rule, met }: RuleMatch): Phrase {
  const values = met.map(
    (field) =>
      phrase`${fieldLabel(field)}${isNamedKind(field.kind) && ' ='} ${asValue(displayValue(field, field.value))}`,
  )
  const kind = rule.conditions[0]?.kind ?? ''
  const name = met.length > 0 ? joinPhrases(values, ' and ') : (UNMET_RULE_NAMES[kind] ?? 'many people')
  return phrase`rule for ${name}${asOrigin(rule.origin)}`
}

/** Says who asks for what is missing. It names no value except access levels, which is safe. */
export function describeGaps(gaps: readonly Gap[]): Phrase {
  const clauses = [...new Set(gaps.map(({ requiredBy }) => requiredBy))].map((role) => {
    const needs = gaps
      .filter(({ requiredBy }) => requiredBy === role)
      .map((gap) =>
        isAccessLevel(gap)
          ? phrase`the access level ${listValues(gap, Infinity)}`
          : phrase`a matching ${fieldLabel(gap)}`,
      )
    const subject = role === null ? 'that rule also needs' : phrase`${asRole(role)} also requires`
    return phrase`${subject} ${joinPhrases(needs, ' and ')}`
  })
  return joinPhrases(clauses, ', and ')
}
