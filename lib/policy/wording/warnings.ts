// Each warning is a what-if: it assesses a person as they would be after a change, and says what is surprising.
import {
  asOrigin,
  asPerson,
  asRole,
  joinPhrases,
  phrase,
  withoutOrigins,
  type Phrase,
  type Piece,
} from '../../util/phrase'
import { assess, assessRole, findRival, isGuess, listMatches, listOpenWays, type Way } from '../assess/assess'
import type { Holder } from '../assess/profile'
import type { HeldGrant } from '../evaluate/decide'
import { imaginaryGrant } from '../evaluate/held-roles'
import type { RuleMatch } from '../evaluate/match-rules'
import type { Policy } from '../model/policy'
import { findPrincipalCondition, type Rule } from '../model/rules'
import { describeGaps, ruleInWords } from './rules'
import { describeConflict, describeSource, describeWay, withConditions } from './ways'

/** Warns an admin of a direct grant that would not give all that it seems to, or that doubles another. */
export function warnOfGrant(policy: Policy, holder: Holder, role: string): Phrase[] {
  const { name, profile, grants, hasSignedIn } = holder
  const grant = imaginaryGrant(role)
  const person = asPerson(name)
  const assessments = assess(policy, profile, [...grants, grant])
  const denial = assessments[0]?.blockedBy?.match
  if (denial) {
    return [phrase`The policy denies ${person}${asOrigin(denial.rule.origin)}, so this grant has no effect.`]
  }
  return assessments.flatMap(({ role: givenRole, ways }) =>
    ways.flatMap((way): Phrase[] => {
      if (way.source.by !== 'grant' || way !== ways.find(({ source }) => source === way.source)) return []
      if (way.source.grant !== grant) {
        if (givenRole !== role || way.includedIn) return []
        return [
          phrase`${person} has another grant of ${asRole(role)}. ${describeSource(way)} To take the role away, revoke both.`,
        ]
      }
      const gaps = [...way.unmet, ...way.assumed].filter(({ requiredBy }) => requiredBy === givenRole)
      if (gaps.length === 0) return []
      const evidence = way.unmet.some((gap) => gaps.includes(gap))
        ? phrase`Going by their ${hasSignedIn ? 'last visit' : 'email'}, ${person} does not meet that requirement.`
        : phrase`It is not yet known whether ${person} meets that requirement.`
      const label = givenRole === role ? 'role' : 'included role'
      return [phrase`The ${label} ${asRole(givenRole)} requires that the ${ruleInWords(gaps)}. ${evidence}`]
    }),
  )
}

/** Warns of a request for a role that conflicts, is held already or could not be used. It is safe to show to anybody. */
export function warnOfRequest(policy: Policy, { name, profile, grants }: Holder, role: string): Phrase[] {
  const conflict = findRival(policy, assess(policy, profile, grants), role)
  if (conflict) {
    return [
      phrase`${describeConflict(conflict, asPerson(name))} The request cannot be approved until that role ends.`,
    ]
  }
  const before = assessRole(policy, profile, grants, role)
  const [nearest] = before?.ways ?? []
  if (nearest && before?.state === 'held') {
    return [
      phrase`${asPerson(name)} already holds the role ${asRole(role)}. ${withoutOrigins(describeSource(nearest))}`,
    ]
  }
  const grant = imaginaryGrant(role)
  const after = assessRole(policy, profile, [...grants, grant], role)
  const unmet = after?.ways.find(({ source }) => source.by === 'grant' && source.grant === grant)?.unmet ?? []
  if (unmet.length === 0) return []
  return [
    phrase`Going by their last visit, ${asPerson(name)} could not use this role, because ${describeGaps(unmet)}.`,
  ]
}

/** Says how somebody whose grant ends still has its role. `hidesRules` makes it safe to show to them. */
export function warnOfRemainingRole(
  policy: Policy,
  { name, profile, grants }: Holder,
  role: string,
  { hidesRules = false } = {},
): Phrase[] {
  const after = assessRole(policy, profile, grants, role)
  const way = after && listOpenWays(after).find((open) => open.source.by !== 'break_glass' && !isGuess(open))
  if (!way) return []
  const verb = after.state === 'held' ? 'still holds' : 'can still get'
  const how = hidesRules ? withoutOrigins(describeSource(way)) : describeWay(way, role)
  return [phrase`After this, ${asPerson(name)} ${verb} the role ${asRole(role)} in another way. ${how}`]
}

/**
 * Returns a sentence for each rule or grant that would, or might, still give a role to somebody who was
 * offboarded. Of several holders that a rule concerns, the first is named.
 */
export function describeRemainingAccess(policy: Policy, holders: readonly Holder[]): Phrase[] {
  const sentences = new Map<Rule | HeldGrant, Phrase>()
  for (const { name, profile, grants } of holders) {
    for (const [index, assessment] of assess(policy, profile, grants).entries()) {
      for (const way of listOpenWays(assessment).filter(({ includedIn }) => !includedIn)) {
        const key = way.source.by === 'grant' ? way.source.grant : way.source.match.rule
        if (!sentences.has(key)) sentences.set(key, describeRemainingWay(way, name))
      }
      const request = policy.roles[index]?.request
      if (!request || request.approvals === 0 || assessment.blockedBy) continue
      for (const match of listMatches(request.allow, profile)) {
        const { rule } = match
        if (sentences.has(rule) || !findPrincipalCondition(rule)) continue
        const effect = phrase`lets them request the role ${asRole(assessment.role)}`
        sentences.set(
          rule,
          phrase`A rule${asOrigin(rule.origin)} names ${nameInRule(match, name)}, and ${effect}.`,
        )
      }
    }
  }
  return [...sentences.values()]
}

/** An admin who edits the rule needs the name that it uses, which may be an account ID. */
function nameInRule({ met }: RuleMatch, name: string): Piece {
  return asPerson(met.find(({ kind }) => kind === 'subject')?.value ?? name)
}

function describeRemainingWay(way: Way, name: string): Phrase {
  const { source, unmet, assumed } = way
  const role = phrase`the role ${asRole(way.givenRole)}`
  if (source.by === 'grant') return phrase`A grant gives them ${role}. ${describeWay(way, way.givenRole)}`

  const { rule } = source.match
  const opening = phrase`A rule${asOrigin(rule.origin)}`
  const effect =
    source.by === 'rule'
      ? phrase`gives ${role}`
      : phrase`lets them get ${role} through emergency access (break-glass)`
  if (findPrincipalCondition(rule)) {
    return withConditions(phrase`${opening} names ${nameInRule(source.match, name)}, and ${effect}.`, way)
  }
  const people = phrase`anybody whose ${ruleInWords(rule.conditions)}`
  const sentence = assumed.some(({ requiredBy }) => !requiredBy)
    ? phrase`${opening} may match them. It is for ${people}, and ${effect}.`
    : phrase`${opening} matches ${people}, and ${effect}.`
  return withConditions(sentence, {
    unmet: unmet.filter(({ requiredBy }) => requiredBy),
    assumed: assumed.filter(({ requiredBy }) => requiredBy),
  })
}

export function warnOfNoApprover(approvers: readonly string[], approvals: number): Phrase {
  const roles = joinPhrases(approvers.map(asRole), ' or ')
  return approvals === 1
    ? phrase`Nobody else could approve this request, because no other person has the role ${roles}.`
    : phrase`Nobody could complete this request. It needs ${String(approvals)} approvals, but fewer other people have the role ${roles}.`
}
