// An entitlement is a role that somebody holds, or could get without an approval. It is the view of an assessment
// that the access review, the list of people and the policy preview share.
import { joinPhrases, phrase, toText, type Phrase } from '../../util/phrase'
import {
  assess,
  couldMatch,
  findRival,
  isGuess,
  lastsLonger,
  listOpenWays,
  type RoleAssessment,
  type Way,
} from '../assess/assess'
import type { Holder, Profile } from '../assess/profile'
import { longestLastingGrant, type HeldGrant } from '../evaluate/decide'
import { matchRule } from '../evaluate/match-rules'
import { findRequestTerms } from '../evaluate/request-eligibility'
import type { Policy } from '../model/policy'
import { isAccessLevel } from '../model/rules'
import { displayValue } from '../wording/rules'
import {
  describeActiveBreakGlass,
  describeConflict,
  describeFurtherGrant,
  describeIdleGrants,
  describeWay,
  withConditions,
} from '../wording/ways'
import { recordWay, type RecordedWay } from './recorded-ways'

/**
 * The kinds of entitlement, from the most to the least direct. The values are published. `conditional` needs
 * an access level or a group that has not been looked up. `open_rule` stands for a broad rule, not a person.
 */
export const ENTITLEMENT_KINDS = ['holds', 'conditional', 'break_glass', 'open_rule'] as const

/** The values are published, and docs/review.md explains them. `address_reused` is about a reused email. */
export type EntitlementFlag =
  | 'stale'
  | 'no_longer_eligible'
  | 'unknown_role'
  | 'address_reused'
  | 'offboarded'
  | 'returned'
  | 'break_glass_active'
  | 'conflict'
  | 'unused'
  | 'signer'
  | 'no_effect'

export interface Entitlement {
  role: string
  /** The entitlement's kind. The name is published. */
  standing: (typeof ENTITLEMENT_KINDS)[number]
  why: string
  /** The same text, for pages. A review that an earlier release stored lacks it. */
  whyPieces?: Phrase
  /** The short names of access levels. Set if any one of them is all that a conditional role needs. */
  needs?: string[]
  /** Set if the role rests on a broad rule of which it is not known that it concerns the person at all. */
  isGuess?: true
  expires: string | null
  flags: EntitlementFlag[]
  /** The longest-lasting of `grants`. */
  grant?: Pick<HeldGrant, 'id' | 'isBorrowed'>
  /** The person's active grants of this very role. It is left out if there are none. */
  grants?: Pick<HeldGrant, 'id' | 'isBorrowed' | 'createdAt' | 'expiresAt' | 'reason' | 'grantedBy'>[]
  /** A review that an earlier release stored lacks this. */
  ways?: RecordedWay[]
  /** When the person last passed a check of this very role. */
  lastUsed?: string
}

export interface ActiveGrant extends HeldGrant {
  email: string | null
  subject: string | null
}

export function isHeld({ standing, flags }: Entitlement): boolean {
  return standing === 'holds' && !flags.includes('unknown_role')
}

export function hasNoEffect({ flags }: Entitlement): boolean {
  return flags.includes('no_effect')
}

/** Returns true if the first entitlement makes a row for the second unnecessary. */
export function covers(first: Entitlement, second: Entitlement): boolean {
  if (first.role !== second.role || first.isGuess) return false
  if (hasNoEffect(first) || hasNoEffect(second)) return hasNoEffect(second)
  if (second.standing === 'break_glass') return true
  return (
    first.standing !== 'break_glass' &&
    !(second.standing === 'holds' && lastsLonger(second.expires, first.expires))
  )
}

export function toWhy(whyPieces: Phrase): Pick<Entitlement, 'why' | 'whyPieces'> {
  return { why: toText(whyPieces), whyPieces }
}

export function addToWhy<T extends Entitlement>(entitlement: T, sentence: string): T {
  return { ...entitlement, ...toWhy(phrase`${entitlement.whyPieces} ${sentence}`) }
}

/**
 * Returns one entitlement for each role that the holder can use, of the most direct kind, and one for each role
 * whose grants give nothing.
 */
export function listEntitlements(policy: Policy, holder: Omit<Holder, 'name'>): Entitlement[] {
  const { profile, grants } = holder
  const assessments = assess(policy, profile, grants).filter(({ ways }) => ways.length > 0)
  const entitlements = assessments.flatMap(
    (assessment) => toEntitlement(policy, holder, assessment, assessments) ?? [],
  )
  for (const role of new Set(grants.map((grant) => grant.role))) {
    if (entitlements.some((entitlement) => entitlement.role === role)) continue
    const ownGrants = grants.filter((grant) => grant.role === role)
    const assessment = assessments.find((other) => other.role === role)
    entitlements.push({
      role,
      standing: assessment ? 'conditional' : 'holds',
      ...toWhy(describeIdleGrants(ownGrants, assessment)),
      expires: longestLastingGrant(ownGrants)?.expiresAt ?? null,
      flags: [assessment ? 'no_effect' : 'unknown_role'],
      ...toGrantFields(ownGrants),
    })
  }
  return entitlements
}

function toGrantFields(ownGrants: readonly HeldGrant[]): Pick<Entitlement, 'grant' | 'grants'> {
  const longest = longestLastingGrant(ownGrants)
  if (!longest) return {}
  const grants = ownGrants.map(({ id, isBorrowed, createdAt, expiresAt, reason, grantedBy }) => ({
    id,
    isBorrowed,
    createdAt,
    expiresAt,
    reason,
    grantedBy,
  }))
  return { grant: { id: longest.id, isBorrowed: longest.isBorrowed }, grants }
}

function toEntitlement(
  policy: Policy,
  { profile, grants, hasSignedIn }: Omit<Holder, 'name'>,
  assessment: RoleAssessment,
  assessments: readonly RoleAssessment[],
): Entitlement | undefined {
  const { role, blockedBy } = assessment
  function standingOf(way: Way): Entitlement['standing'] {
    if (way.source.by === 'break_glass') return 'break_glass'
    // Somebody who has never signed in is taken to meet every condition except an access level.
    const gaps = [...way.unmet, ...way.assumed].filter((gap) => hasSignedIn || isAccessLevel(gap))
    return gaps.length > 0 || blockedBy || way.conflict ? 'conditional' : 'holds'
  }
  const rankOf = (way: Way): number => ENTITLEMENT_KINDS.indexOf(isGuess(way) ? 'open_rule' : standingOf(way))
  const [way, ...otherWays] = listOpenWays(assessment).sort(
    (a, b) =>
      rankOf(a) - rankOf(b) ||
      Number(lastsLonger(b.expires, a.expires)) - Number(lastsLonger(a.expires, b.expires)),
  )
  if (!way) return undefined

  const longerWay = otherWays.find(
    (other) =>
      standingOf(other) === 'conditional' && !isGuess(other) && lastsLonger(other.expires, way.expires),
  )
  const givingGrant = way.source.by === 'grant' ? way.source.grant : undefined
  const relatedGrants = grants.filter((grant) => grant === givingGrant || grant.role === role)
  const ownGrants = grants.filter((grant) => grant.role === role)
  const breakGlass = longestLastingGrant(relatedGrants.filter(({ isBreakGlass }) => isBreakGlass))
  const flags: EntitlementFlag[] = breakGlass ? ['break_glass_active'] : []
  if (relatedGrants.some((grant) => grant.isRequested && !mayRequest(policy, profile, grant.role))) {
    flags.push('no_longer_eligible')
  }
  const rival =
    way.source.by === 'break_glass' || isGuess(way) ? undefined : findRival(policy, assessments, role)
  const conflict = rival ?? way.conflict
  if (conflict?.isCertain) flags.push('conflict')
  const sentences = [
    breakGlass && breakGlass === givingGrant && !way.includedIn
      ? withConditions(describeActiveBreakGlass(breakGlass), way)
      : joinPhrases([breakGlass && describeActiveBreakGlass(breakGlass), describeWay(way, role)], ' '),
    ...ownGrants.filter((grant) => grant !== givingGrant && grant !== breakGlass).map(describeFurtherGrant),
    conflict && describeConflict(conflict),
    blockedBy && 'A deny rule matched the access levels of their last visit.',
    longerWay &&
      phrase`They can also get this role in another way, which lasts longer. ${describeWay(longerWay, role)}`,
  ]
  return {
    role,
    standing: standingOf(way),
    ...toWhy(joinPhrases(sentences, ' ')),
    needs: findNeededLevels(way),
    isGuess: isGuess(way) || undefined,
    expires: way.expires,
    flags,
    ...toGrantFields(ownGrants),
    ways: [way, ...otherWays]
      .filter((open) => !isGuess(open))
      .map((open) => recordWay(policy, profile, open, findRival(policy, assessments, open.givenRole))),
  }
}

function findNeededLevels({ unmet, assumed }: Way): string[] | undefined {
  const [gap, ...otherGaps] = [...unmet, ...assumed]
  if (!gap || !isAccessLevel(gap) || otherGaps.length > 0) return undefined
  return [...gap.values].map((level) => displayValue(gap, level))
}

function mayRequest(policy: Policy, profile: Profile, role: string): boolean {
  const rules = findRequestTerms(policy, role)?.allow.rules ?? []
  return rules.some((rule) => couldMatch(matchRule(rule, profile.allow), profile))
}
