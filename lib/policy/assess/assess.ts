// Answers "Does this person have this role, and why?". The 403, the dashboard, the tester, a person's page, the
// review and every warning are views of this answer. A request is admitted by `decide`, which is faster. A
// property test holds the two together.
//
// Invariant: an unknown fact never counts in a deny rule, and never rules out a way to a role. So a list that is
// made from assessments may name too many people, but never too few.
import type { HeldGrant } from '../evaluate/decide'
import {
  findConflicts,
  NO_CONFLICTS,
  type Claim,
  type Conflict,
  type Conflicts,
} from '../evaluate/exclusions'
import { findBestMatch, matchRule, type RuleMatch } from '../evaluate/match-rules'
import { listExclusiveRoles, type Policy, type Role } from '../model/policy'
import { isAccessLevel, type Condition, type Rule, type RuleSet } from '../model/rules'
import type { Profile } from './profile'

/** A condition that the person is not known to meet. */
export interface Gap extends Condition {
  /** The role whose `require` rule has the condition. Null if it belongs to the way's own rule. */
  requiredBy: string | null
}

interface Gaps {
  /** Every condition, whether it is met or not. */
  conditions: readonly Condition[]
  /** The conditions that are known to be missing. */
  unmet: readonly Gap[]
  /** The conditions that are not known either way, such as a group that was never looked up. */
  assumed: readonly Gap[]
}

/** One way by which somebody has a role, or would have it. */
export interface Way extends Gaps {
  source: { by: 'rule' | 'break_glass'; match: RuleMatch } | { by: 'grant'; grant: HeldGrant }
  /** The role that the source gives: the assessed role, or one that includes it. */
  givenRole: string
  /** The role through which the way leads last, unless the source gives the assessed role itself. */
  includedIn: string | null
  /** Set if an exclusive role is in the way, or may be. */
  conflict?: Conflict
  expires: string | null
}

export interface RoleAssessment {
  role: string
  /** A role is `possible` if it depends only on facts that are not known. Break-glass counts once it is taken. */
  state: 'held' | 'possible' | 'not_held'
  /** The nearest way comes first, and of equally near ones the longest-lasting. Break-glass comes last. */
  ways: readonly Way[]
  /** The deny rule that keeps the person from the role, whatever its ways. */
  blockedBy?: { by: 'denial'; match: RuleMatch }
}

/** Returns an assessment of each role, in the policy's order. The function is pure. */
export function assess(policy: Policy, profile: Profile, grants: readonly HeldGrant[]): RoleAssessment[] {
  const assessments = assessRoles(policy, profile, grants, NO_CONFLICTS)
  if (policy.exclusive.length === 0) return assessments
  const conflicts = findConflicts(policy, grants, (grant) => findClaim(assessments, grant))
  const hasConflict = conflicts.roles.size + conflicts.grants.size > 0
  return hasConflict ? assessRoles(policy, profile, grants, conflicts) : assessments
}

function findClaim(assessments: readonly RoleAssessment[], grant: HeldGrant | null): Claim {
  const [certain, possible] = [new Set<string>(), new Set<string>()]
  for (const { role, ways } of assessments) {
    for (const { source, unmet, assumed } of ways) {
      if (
        unmet.length > 0 ||
        (source.by === 'grant' ? source.grant !== grant : grant || source.by !== 'rule')
      ) {
        continue
      }
      possible.add(role)
      if (assumed.length === 0) certain.add(role)
    }
  }
  return { certain, possible }
}

function assessRoles(
  policy: Policy,
  profile: Profile,
  grants: readonly HeldGrant[],
  conflicts: Conflicts,
): RoleAssessment[] {
  const denial = findDenial(policy, profile)
  const blockedBy = denial ? ({ by: 'denial', match: denial } as const) : undefined
  // The policy's order has each role before those that it includes.
  const inheritedWays = new Map<string, Way[]>()
  return policy.roles.map((role): RoleAssessment => {
    const { name, includes, require } = role
    const candidates = listOwnWays(role, profile, grants)
    for (const way of inheritedWays.get(name) ?? []) candidates.push(way)
    if (candidates.length === 0) return { role: name, state: 'not_held', ways: candidates, blockedBy }

    const required = require ? findGaps(matchRule(require, profile.allow), profile, name) : NO_GAPS
    const ways = keepNearestOfEachSource(
      candidates.map((way) => addConflict(addGaps(way, required), name, conflicts)),
    )
    const passedOn = ways.map((way) => ({ ...way, includedIn: name }))
    for (const other of includes) inheritedWays.set(other, [...(inheritedWays.get(other) ?? []), ...passedOn])
    return { role: name, state: blockedBy ? 'not_held' : findState(ways), ways, blockedBy }
  })
}

/** Returns the assessment of one role, or undefined if the policy has no such role. */
export function assessRole(
  policy: Policy,
  profile: Profile,
  grants: readonly HeldGrant[],
  role: string,
): RoleAssessment | undefined {
  return assess(policy, profile, grants).find((assessment) => assessment.role === role)
}

/** Returns the ways that could give the role on some visit. Only an access level differs from visit to visit. */
export function listOpenWays({ ways, blockedBy }: RoleAssessment): Way[] {
  const isAlwaysBlocked = blockedBy && !blockedBy.match.met.some(isAccessLevel)
  return isAlwaysBlocked ? [] : ways.filter(({ unmet }) => unmet.every(isAccessLevel))
}

/**
 * Returns the conflict in which holding the role would put the person on some visit, if there is one. A rival
 * that could only be guessed, or taken by break-glass, does not count.
 */
export function findRival(
  policy: Policy,
  assessments: readonly RoleAssessment[],
  role: string,
): Conflict | undefined {
  for (const { name, rivals } of listExclusiveRoles(policy, role)) {
    const found = assessments.find(
      (assessment) =>
        rivals.includes(assessment.role) &&
        listOpenWays(assessment).some((way) => way.source.by !== 'break_glass' && !isGuess(way)),
    )
    if (found) return { role: name, rival: found.role, isCertain: true }
  }
  return undefined
}

/** Returns true if a deny rule matches the person on every device. */
export function isAlwaysDenied(policy: Policy, profile: Profile): boolean {
  return findDenial(policy, profile)?.met.some(isAccessLevel) === false
}

/** Returns true if the way is a broad rule of which it is not known that it concerns the person at all. */
export function isGuess({ source, assumed }: Way): boolean {
  return 'match' in source && assumed[0]?.values === source.match.rule.conditions[0]?.values
}

/** Compares two expiries, of which null means none. */
export function lastsLonger(expires: string | null, other: string | null): boolean {
  return other !== null && (expires === null || expires > other)
}

/** Returns the rules whose first condition the person meets, and the broad rules that they may match. */
export function listMatches({ indexes, broadRules }: RuleSet, profile: Profile): RuleMatch[] {
  const matches: RuleMatch[] = []
  const isListed = (rule: Rule): boolean => matches.some((match) => match.rule === rule)
  for (const index of indexes) {
    for (const value of profile.allow(index)) {
      for (const rule of index.rulesByValue.get(value) ?? []) {
        if (!isListed(rule)) matches.push(matchRule(rule, profile.allow))
      }
    }
  }
  for (const rule of broadRules) {
    const [first] = rule.conditions
    if (!first || !profile.mayMatch(first) || isListed(rule)) continue
    const match = matchRule(rule, profile.allow)
    if (couldMatch(match, profile)) matches.push(match)
  }
  return matches
}

/** Returns true if all that the match lacks is access levels, or facts that are not known. */
export function couldMatch({ unmet }: RuleMatch, { isUnknown }: Profile): boolean {
  return unmet.every((condition) => isAccessLevel(condition) || isUnknown(condition))
}

const NO_GAPS: Gaps = { conditions: [], unmet: [], assumed: [] }

/** Prefers a deny rule that would match on any device. */
function findDenial({ deny }: Policy, profile: Profile): RuleMatch | undefined {
  const withoutLevels: Profile['deny'] = (field) => (isAccessLevel(field) ? [] : profile.deny(field))
  return [withoutLevels, profile.deny]
    .flatMap((lookUp) => findBestMatch(deny, lookUp) ?? [])
    .find(({ unmet }) => unmet.length === 0)
}

function listOwnWays({ name, allow, request }: Role, profile: Profile, grants: readonly HeldGrant[]): Way[] {
  const ways: Way[] = []
  function addWay(source: Way['source'], gaps: Gaps, expires: string | null = null): void {
    ways.push({ source, givenRole: name, includedIn: null, expires, ...gaps })
  }
  for (const match of listMatches(allow, profile)) addWay({ by: 'rule', match }, findGaps(match, profile))
  for (const grant of grants) {
    if (grant.role === name) addWay({ by: 'grant', grant }, NO_GAPS, grant.expiresAt)
  }
  for (const match of request?.approvals === 0 ? listMatches(request.allow, profile) : []) {
    addWay({ by: 'break_glass', match }, findGaps(match, profile))
  }
  return ways
}

function findGaps(
  { rule, unmet }: RuleMatch,
  { isUnknown }: Profile,
  requiredBy: string | null = null,
): Gaps {
  const gaps = unmet.map((condition) => ({ ...condition, requiredBy }))
  return {
    conditions: rule.conditions,
    unmet: gaps.filter((gap) => !isUnknown(gap)),
    assumed: gaps.filter(isUnknown),
  }
}

function addGaps(way: Way, gaps: Gaps): Way {
  if (gaps === NO_GAPS) return way
  return {
    ...way,
    conditions: [...way.conditions, ...gaps.conditions],
    unmet: [...way.unmet, ...gaps.unmet],
    assumed: [...way.assumed, ...gaps.assumed],
  }
}

function addConflict(way: Way, role: string, conflicts: Conflicts): Way {
  const ownConflict = way.source.by === 'grant' ? conflicts.grants.get(way.source.grant) : undefined
  const found = [way.conflict, ownConflict, conflicts.roles.get(role)].filter(
    (conflict) => conflict !== undefined,
  )
  const conflict = found.find(({ isCertain }) => isCertain) ?? found[0]
  return conflict ? { ...way, conflict } : way
}

/**
 * Several chains of includes may lead from one source to a role, and their number can grow exponentially. Only
 * those that need other access levels are kept apart, so that the same ways are found on every device.
 */
function keepNearestOfEachSource(ways: Way[]): Way[] {
  if (ways.length === 1) return ways
  const kept: Way[] = []
  const levelsOf = ({ conditions }: Way): string =>
    [...new Set(conditions.filter(isAccessLevel).map(({ values }) => [...values].join()))].sort().join(' ')
  for (const way of ways.sort(compareWays)) {
    if (!kept.some((other) => other.source === way.source && levelsOf(other) === levelsOf(way))) {
      kept.push(way)
    }
  }
  return kept
}

function compareWays(a: Way, b: Way): number {
  const distancesOfB = listDistances(b)
  const difference = listDistances(a)
    .map((distance, index) => distance - (distancesOfB[index] ?? 0))
    .find(Boolean)
  return difference ?? Number(lastsLonger(b.expires, a.expires)) - Number(lastsLonger(a.expires, b.expires))
}

/** Counts what stands between a way and its role, with the weightiest kind of obstacle first. */
function listDistances({ source, unmet, assumed, conflict }: Way): number[] {
  return [
    Number(source.by === 'break_glass'),
    unmet.filter((gap) => !isAccessLevel(gap)).length,
    unmet.length,
    Number(conflict?.isCertain ?? false),
    assumed.filter(isAccessLevel).length,
    assumed.length + Number(conflict !== undefined),
  ]
}

function findState([nearest]: readonly Way[]): RoleAssessment['state'] {
  if (!nearest || nearest.source.by === 'break_glass' || nearest.unmet.length > 0) return 'not_held'
  if (nearest.conflict?.isCertain) return 'not_held'
  return nearest.assumed.length > 0 || nearest.conflict ? 'possible' : 'held'
}
