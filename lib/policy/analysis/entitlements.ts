// Works out entitlements: the roles that somebody holds, or could get without an approval. This is the only
// evaluator behind the access review, the list of people and the policy preview. It runs the same `decide` as
// a real request does, on the facts from candidate.ts.
import { decideFromFacts, type HeldGrant, type RoleSource } from '../evaluate/decide'
import { describeSource, FIELD_LABELS, formatUtcMinute, ruleInWords } from '../evaluate/explain'
import { findBestMatch, matchRule, type Facts } from '../evaluate/match-rules'
import { findRequestTerms } from '../evaluate/request-eligibility'
import type { Policy } from '../model/policy'
import type { Condition, Rule } from '../model/rules'
import { ANYBODY, type Candidate } from './candidate'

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

export interface Entitlement {
  role: string
  /** The entitlement's kind. The name is published. */
  standing: (typeof ENTITLEMENT_KINDS)[number]
  why: string
  expires: string | null
  flags: EntitlementFlag[]
  /** Set if the person has an active grant of this very role. */
  grant?: Pick<HeldGrant, 'id' | 'isBorrowed'>
}

export interface ActiveGrant extends HeldGrant {
  email: string | null
  subject: string | null
  /** Set if the holder took this grant by break-glass. */
  breakGlassReason?: string
}

export function isHeld({ standing, flags }: Entitlement): boolean {
  return standing === 'holds' && !flags.includes('unknown_role')
}

/** Compares two expiries, of which null means none. */
function lastsLonger(expires: string | null, other: string | null): boolean {
  return other !== null && (expires === null || expires > other)
}

/** Returns true if the first entitlement makes a row for the second unnecessary. */
export function covers(first: Entitlement, second: Entitlement): boolean {
  if (first.role !== second.role) return false
  if (second.standing === 'break_glass') return true
  return (
    first.standing !== 'break_glass' &&
    !(second.standing === 'holds' && lastsLonger(second.expires, first.expires))
  )
}

/** How a candidate comes to a role, and which conditions on the way they are not known to meet. */
interface RolePath {
  source: RoleSource
  assumed: Condition[]
}

/**
 * Returns one entitlement for each role that the candidate can use, of the most direct kind. If a conditional
 * way to the role lasts longer, `why` says so.
 */
export function listEntitlements(
  policy: Policy,
  candidate: Candidate,
  grants: readonly ActiveGrant[],
): Entitlement[] {
  const { known, expected, possible } = candidate
  const entitlements = new Map<string, Entitlement>()
  const latestExpiries = new Map<string, string | null>()
  const longestFirst = grants.toSorted((a, b) => endOf(b) - endOf(a))

  for (const [standing, facts] of [
    ['holds', expected],
    ['conditional', possible],
  ] as const) {
    // The rules alone come first, and then one grant at a time, so that each role gets the latest expiry.
    for (const grant of [null, ...longestFirst]) {
      for (const [role, { source, assumed }] of findRolePaths(policy, facts, known, grant)) {
        const expires = grant?.expiresAt ?? null
        const moreDirect = entitlements.get(role)
        if (moreDirect && !lastsLonger(expires, latestExpiries.get(role) ?? null)) continue
        latestExpiries.set(role, expires)
        const why = `${describeSource(source)}.${describeAssumed(assumed)}`
        if (moreDirect) {
          moreDirect.why += ` They can also get this role in another way, which lasts longer. ${why}`
          continue
        }
        const entitlement = { role, standing, why, expires, flags: [] }
        const relatedGrants = longestFirst.filter((other) => other === grant || other.role === role)
        entitlements.set(role, addGrantDetails(policy, candidate, entitlement, relatedGrants))
      }
    }
  }

  for (const { name, request } of policy.roles.toReversed()) {
    const match = request?.approvals === 0 && findBestMatch(request.allow, possible.allow, possible.mayMeet)
    if (!match || match.unmet.length > 0) continue
    const assumedByRule = matchRule(match.rule, known).unmet
    for (const [role, { assumed }] of findRolePaths(policy, possible, known, imaginaryGrant(name))) {
      if (entitlements.has(role)) continue
      const taken = role === name ? 'this role' : `the role ${name}, which includes ${role},`
      const why = `Can get ${taken} without approval, through emergency access (${match.rule.origin}).${describeAssumed([...assumedByRule, ...assumed])}`
      entitlements.set(role, { role, standing: 'break_glass', why, expires: null, flags: [] })
    }
  }
  return [...entitlements.values(), ...grants.flatMap((grant) => listUnknownRole(policy, grant))]
}

/** The labels in the `why` of a broad rule. See `listBroadRuleEntitlements`. */
const STORED_LABELS = { ...FIELD_LABELS, email: 'address', subject: 'subject' }

/**
 * Returns the entitlements of anybody who matches a broad rule that gives the role, or allows break-glass.
 *
 * Do not reword this `why`. It identifies the row in completed reviews and is part of a review's version, so
 * new words would show as a change of access.
 */
export function listBroadRuleEntitlements(
  policy: Policy,
  givenRole: string,
  { conditions, origin }: Rule,
  isBreakGlass: boolean,
): Entitlement[] {
  const people = `Anybody whose ${ruleInWords(conditions, { maxValues: Infinity, labels: STORED_LABELS })}`
  const rule = `${people}${isBreakGlass ? ', by break-glass' : ''} (${origin}).`
  return [...findRolePaths(policy, ANYBODY.possible, ANYBODY.known, imaginaryGrant(givenRole))].map(
    ([role, { assumed }]) => ({
      role,
      standing: 'open_rule',
      why: `${rule}${role === givenRole ? '' : ` Included in ${givenRole}.`}${describeAssumed(assumed, STORED_LABELS)}`,
      expires: null,
      flags: [],
    }),
  )
}

/** Returns a path for each role that the facts give, together with the grant if there is one. */
function findRolePaths(
  policy: Policy,
  facts: Facts,
  known: Candidate['known'],
  grant: HeldGrant | null,
): Map<string, RolePath> {
  const paths = new Map<string, RolePath>()
  // The decisions are in the order of the policy's roles, in which a role comes before those that it includes.
  for (const [index, { role, why }] of decideFromFacts(policy, facts, grant ? [grant] : []).entries()) {
    if (why.outcome !== 'held') continue
    const source = why.giver
    const rules = [source.by === 'rule' ? source.attempt.rule : null, policy.roles[index]?.require]
    const inherited = source.by === 'includes' ? (paths.get(source.role)?.assumed ?? []) : []
    const assumed = [...inherited, ...rules.flatMap((rule) => (rule ? matchRule(rule, known).unmet : []))]
    paths.set(role, { source, assumed })
  }
  return paths
}

/** `grants` are the grant that gives the entitlement, and any other grants of the same role. */
function addGrantDetails(
  policy: Policy,
  candidate: Candidate,
  entitlement: Entitlement,
  grants: readonly ActiveGrant[],
): Entitlement {
  const ownGrant = grants.find(({ role }) => role === entitlement.role)
  if (ownGrant) entitlement.grant = { id: ownGrant.id, isBorrowed: ownGrant.isBorrowed }

  const breakGlass = grants.find(({ breakGlassReason }) => breakGlassReason !== undefined)
  if (breakGlass) {
    const { role, expiresAt, breakGlassReason } = breakGlass
    const sentence = `Has ${role} through emergency access (break-glass) until ${formatUtcMinute(expiresAt ?? '')}, with the reason “${breakGlassReason}”.`
    // The holder is the grantor of such a grant, so "Granted by" would mislead.
    const grantedBy = `${describeSource({ by: 'grant', grant: breakGlass })}.`
    entitlement.why = `${sentence} ${entitlement.why.replace(grantedBy, '').trim()}`.trim()
    entitlement.flags.push('break_glass_active')
  }
  if (grants.some(({ role, isRequested }) => isRequested && !mayRequest(policy, candidate, role))) {
    entitlement.flags.push('no_longer_eligible')
  }
  return entitlement
}

function mayRequest(policy: Policy, candidate: Candidate, role: string): boolean {
  const { allow, mayMeet } = candidate.possible
  const rules = findRequestTerms(policy, role)?.allow.rules ?? []
  return rules.some((rule) => matchRule(rule, allow, mayMeet).unmet.length === 0)
}

function listUnknownRole({ roles }: Policy, { id, role, grantedBy, expiresAt }: HeldGrant): Entitlement[] {
  if (roles.some(({ name }) => name === role)) return []
  const why = `Granted by ${grantedBy}. The policy has no such role. The grant would apply again if a role with this name were added.`
  return [{ role, standing: 'holds', why, expires: expiresAt, flags: ['unknown_role'], grant: { id } }]
}

function describeAssumed(conditions: readonly Condition[], labels = FIELD_LABELS): string {
  const distinct = new Set(conditions.map((condition) => ruleInWords([condition], { labels })))
  return distinct.size === 0 ? '' : ` Counts only if ${[...distinct].join(' and ')}.`
}

const imaginaryGrant = (role: string): HeldGrant => ({ role, grantedBy: '', expiresAt: null })

const endOf = ({ expiresAt }: HeldGrant): number =>
  expiresAt === null ? Number.MAX_SAFE_INTEGER : Date.parse(expiresAt)
