import { splitAccessLevel } from '../../iap/access-level'
import type { Policy } from '../model/policy'
import { isNamedKind, type Condition, type ConditionField, type ConditionKind } from '../model/rules'
import type { RoleDecision, RoleSource, Person } from './decide'
import { findLongestGrantGiving } from './held-roles'
import type { RuleMatch } from './match-rules'
import {
  createNearestWayFinder,
  type ClosestDecision,
  type MissingAccessLevels,
  type Remedy,
} from './nearest-way'

export const FIELD_LABELS: Readonly<Record<ConditionKind, string>> = {
  email: 'email',
  subject: 'account ID',
  group: 'group',
  attribute: 'attribute',
  claim: 'claim',
  domain: 'domain',
  provider: 'provider',
  tenant: 'tenant',
  accessLevel: 'access level',
  source: 'source',
}

export interface Explanation {
  role: string
  held: boolean
  /** Why the role is held, or else the nearest way to it and what is missing. */
  reason: string
  /** What the person can do to get a role that they do not hold, if they can do anything themselves. */
  nextStep?: string
  /** The full names of the access levels that `nextStep` asks for. */
  missingAccessLevels?: string[]
  /** When the role expires, if the person holds it only through grants that expire. */
  expiresAt?: string
}

export function fieldLabel({ kind, attribute }: ConditionField, labels = FIELD_LABELS): string {
  return isNamedKind(kind) ? `${labels[kind]} “${attribute}”` : labels[kind]
}

/** Returns a condition's value as it is shown to people. An access level is shown by its short name. */
function displayValue({ kind }: ConditionField, value: string): string {
  return kind === 'accessLevel' ? splitAccessLevel(value).name : value
}

/**
 * Puts decisions into words that are safe to show to the person. The words name the person's own values and
 * any access levels that they lack, but no other value from the rules.
 */
export function explain(policy: Policy, person: Person, decisions: readonly RoleDecision[]): Explanation[] {
  const findNearestWay = createNearestWayFinder(policy, person)
  return decisions
    .map(({ role, held, why }): Explanation => {
      if (why.outcome === 'held') {
        const expiresAt = findLongestGrantGiving(policy, person, role)?.expiresAt ?? undefined
        return { role, held, reason: `${describeSource(why.giver)}.`, expiresAt }
      }
      const way = findNearestWay(role, why)
      if (way.kind === 'decision') return { role, held, reason: describeClosestDecision(way, role, person) }
      return {
        role,
        held,
        reason: describeRemedy(way, role),
        nextStep: describeNextStep(way),
        missingAccessLevels: way.accessLevels?.levels,
      }
    })
    .sort((a, b) => Number(b.held) - Number(a.held) || (a.role < b.role ? -1 : 1))
}

/** Removes each rule's origin from the reasons, for readers who never see the policy file. */
export function withoutLineNumbers(explanations: readonly Explanation[]): Explanation[] {
  return explanations.map((explanation) => ({
    ...explanation,
    reason: explanation.reason.replace(/ \((line \d+|IAP_ADMINS)\)/g, ''),
  }))
}

/** Describes a rule with its values. Show the result only to those who may read the policy. */
export function ruleInWords(
  conditions: readonly Condition[],
  { maxValues = 20, showsFullLevelNames = false, labels = FIELD_LABELS } = {},
): string {
  return conditions
    .map((condition) => {
      const { size } = condition.values
      const words = [...condition.values]
        .slice(0, maxValues)
        .map((value) => (showsFullLevelNames ? value : displayValue(condition, value)))
      if (size > maxValues) words.push(`${size - maxValues} more`)
      return `${fieldLabel(condition, labels)} is ${words.join(' or ')}`
    })
    .join(' and ')
}

function describeRemedy(
  { accessLevels, needsVerifiedEmail, givenRole, source }: Remedy,
  role: string,
): string {
  const hasSeveralLevels = accessLevels?.needs === 'all'
  const missingLevels =
    accessLevels &&
    `the access ${hasSeveralLevels ? 'levels' : 'level'} ${listLevels(accessLevels)} ${hasSeveralLevels ? 'are' : 'is'} missing`
  // An unverified email may be somebody else's, so the rule or grant that names it is not described.
  if (needsVerifiedEmail || !missingLevels) {
    return `The email is not verified${missingLevels ? `, and ${missingLevels}` : ''}.`
  }
  return `${capitalize(missingLevels)}. With ${hasSeveralLevels ? 'them' : 'it'}, ${nameSource(source)} would give ${nameRole(givenRole, role)}.`
}

function describeNextStep({ accessLevels, needsVerifiedEmail }: Remedy): string {
  const place = accessLevels ? ` from a device or network that has ${listLevels(accessLevels)}` : ''
  return needsVerifiedEmail
    ? `Verify the email with the sign-in provider, then sign in again${place}.`
    : `Sign in${place}.`
}

function describeClosestDecision({ givenRole, why }: ClosestDecision, role: string, person: Person): string {
  switch (why.outcome) {
    case 'denied':
      return `Every role is denied by ${describeMatch(why.attempt)}.`
    case 'requirement_unmet':
      return `${capitalize(nameSource(why.giver))} would give ${nameRole(givenRole, role)}, but ${givenRole} also requires ${describeUnmet(why.unmet)}.`
    case 'near_miss':
      return `${capitalize(describeMatch(why.attempt))} would give ${nameRole(givenRole, role)}, but that rule also needs ${describeUnmet(why.attempt.unmet)}.`
    case 'no_rule': {
      if (why.looksAt.length === 0) return 'No rule gives this role directly.'
      const { email, emailVerified } = person.identity
      const needsEmail = why.looksAt.some(({ kind }) => ['email', 'domain', 'group'].includes(kind))
      const hint =
        needsEmail && email !== null && !emailVerified ? ' Rules ignore an email that is not verified.' : ''
      return `No rule for this role matches the account’s ${why.looksAt.map((field) => fieldLabel(field)).join(' or ')}.${hint}`
    }
  }
}

function nameRole(givenRole: string, wantedRole: string): string {
  return givenRole === wantedRole ? 'this role' : `the role ${givenRole}, which includes ${wantedRole}`
}

function nameSource(source: RoleSource): string {
  if (source.by === 'includes') return `the role ${source.role}`
  return source.by === 'rule' ? describeMatch(source.attempt) : `the grant from ${source.grant.grantedBy}`
}

function listLevels({ levels, needs }: MissingAccessLevels): string {
  return levels.map((level) => splitAccessLevel(level).name).join(needs === 'all' ? ' and ' : ' or ')
}

function capitalize(text: string): string {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}`
}

export function describeSource(source: RoleSource): string {
  if (source.by === 'includes') return `Included in ${source.role}`
  if (source.by === 'rule') return `Given by ${describeMatch(source.attempt)}`
  const { grantedBy, expiresAt } = source.grant
  return `Granted by ${grantedBy}${expiresAt ? ` until ${formatUtcMinute(expiresAt)}` : ''}`
}

export function formatUtcMinute(iso: string): string {
  return `${iso.slice(0, 16).replace('T', ' ')} UTC`
}

function describeMatch({ rule, met }: RuleMatch): string {
  const values = met.map((field) => {
    const value = displayValue(field, field.value)
    return `${fieldLabel(field)}${isNamedKind(field.kind) ? ' =' : ''} ${value}`
  })
  return `the rule for ${values.join(' and ')} (${rule.origin})`
}

function describeUnmet(conditions: readonly Condition[]): string {
  const levelNames = ({ values }: Condition): string[] =>
    [...values].map((level) => splitAccessLevel(level).name)
  return conditions
    .map((condition) =>
      condition.kind === 'accessLevel'
        ? `the access level ${levelNames(condition).join(' or ')}`
        : `a matching ${fieldLabel(condition)}`,
    )
    .join(' and ')
}
