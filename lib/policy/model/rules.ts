/** The most selective kind comes first. A rule's conditions are in this order, and the first indexes it. */
export const CONDITION_KINDS = [
  'email',
  'subject',
  'group',
  'attribute',
  'claim',
  'domain',
  'provider',
  'tenant',
  'accessLevel',
  'source',
] as const

export type ConditionKind = (typeof CONDITION_KINDS)[number]

/** The kinds of condition that take a name as well as values, as in `claim: { admin: true }`. */
export type NamedKind = 'attribute' | 'claim'

export function isNamedKind(kind: ConditionKind): kind is NamedKind {
  return kind === 'attribute' || kind === 'claim'
}

/**
 * The part of an identity that a condition tests. `attribute` is the name of the attribute or claim, and is
 * empty for other kinds.
 */
export interface ConditionField {
  kind: ConditionKind
  attribute: string
}

export interface Condition extends ConditionField {
  values: ReadonlySet<string>
}

/** A rule matches a person who meets all of its conditions, by having any one of the values of each. */
export interface Rule {
  /** The rule's line in the policy file, or null for the rule that IAP_ADMINS adds. */
  line: number | null
  /** Where the rule was written, in words: "line 12" or "IAP_ADMINS". */
  origin: string
  conditions: readonly Condition[]
}

export interface RuleSet {
  rules: readonly Rule[]
  /** The rules that list no email or subject, and so match people whom nobody has named. */
  broadRules: readonly Rule[]
  /**
   * The rules, by each value of their first condition. Only the rules under a person's own values can match,
   * so a long list of rules costs no more to evaluate than a short one.
   */
  indexes: readonly (ConditionField & { rulesByValue: ReadonlyMap<string, readonly Rule[]> })[]
}

export function indexRules(rules: readonly Rule[]): RuleSet {
  const indexes = new Map<string, ConditionField & { rulesByValue: Map<string, Rule[]> }>()
  for (const rule of rules) {
    // A rule without conditions enters no index, and so matches nobody.
    for (const { kind, attribute, values } of rule.conditions.slice(0, 1)) {
      const key = `${kind} ${attribute}`
      const index = indexes.get(key) ?? { kind, attribute, rulesByValue: new Map<string, Rule[]>() }
      indexes.set(key, index)
      for (const value of values) {
        const rulesWithValue = index.rulesByValue.get(value)
        if (rulesWithValue) rulesWithValue.push(rule)
        else index.rulesByValue.set(value, [rule])
      }
    }
  }
  const broadRules = rules.filter((rule) => !findPrincipalCondition(rule))
  return { rules, broadRules, indexes: [...indexes.values()] }
}

/** Returns the rule's `email` or `subject` condition. A broad rule has neither. */
export function findPrincipalCondition({ conditions }: Rule): Condition | undefined {
  return conditions.find(({ kind }) => kind === 'email' || kind === 'subject')
}

export function isAccessLevel({ kind }: ConditionField): boolean {
  return kind === 'accessLevel'
}
