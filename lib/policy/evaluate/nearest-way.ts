// Finds out how near a person is to a role that they do not hold. The 403, the log, the audit trail and every
// page that explains a role take the cause from here, through explain.ts.
import { domainOf } from '../../iap/email'
import { expandRole, type Policy } from '../model/policy'
import { decide, type DecisionReason, type Person, type RoleDecision, type RoleSource } from './decide'

type UnheldReason = Exclude<DecisionReason, { outcome: 'held' }>

export interface MissingAccessLevels {
  levels: string[]
  /** Whether any one of the levels is enough, or all are needed together. */
  needs: 'any' | 'all'
}

/** A change that the person can make themselves, and that would be enough to give them the role. */
export interface Remedy {
  kind: 'remedy'
  accessLevels: MissingAccessLevels | null
  needsVerifiedEmail: boolean
  /** The role that a rule or grant would then give: the wanted role, or one that includes it. */
  givenRole: string
  source: Exclude<RoleSource, { by: 'includes' }>
}

/** The decision that came closest, when nothing that the person can change would be enough. */
export interface ClosestDecision {
  kind: 'decision'
  /** The wanted role, or one that includes it. */
  givenRole: string
  why: UnheldReason
}

export type NearestWay = Remedy | ClosestDecision

/**
 * Returns a function that finds the person's nearest way to a role that they do not hold. It runs `decide` on
 * copies of the person that have more access levels or a verified email, and reuses the results for every role.
 */
export function createNearestWayFinder(
  policy: Policy,
  person: Person,
): (role: string, why: UnheldReason) => NearestWay {
  const absentLevels = [...policy.accessLevels].filter(
    (level) => !person.identity.accessLevels.includes(level),
  )
  const verifiedPerson = withVerifiedEmail(person)
  const decideAsIs = createDecider(policy, person)
  const decideIfVerified = verifiedPerson && createDecider(policy, verifiedPerson)

  function findRemedy(role: string, decideWith: Decider, needsVerifiedEmail: boolean): Remedy | null {
    const holdsRoleWith = (levels: readonly string[]): boolean => decideWith(levels).get(role)?.held === true
    const accessLevels = holdsRoleWith([]) ? null : findMissingLevels(absentLevels, holdsRoleWith)
    const addedLevels = accessLevels?.needs === 'any' ? accessLevels.levels.slice(0, 1) : accessLevels?.levels
    const origin = findOrigin(decideWith(addedLevels ?? []), role)
    return origin && { kind: 'remedy', accessLevels, needsVerifiedEmail, ...origin }
  }

  return (role, why) =>
    findRemedy(role, decideAsIs, false) ??
    (decideIfVerified && findRemedy(role, decideIfVerified, true)) ??
    findClosestDecision(policy, decideAsIs([]), role, why)
}

type DecisionsByRole = ReadonlyMap<string, RoleDecision>

/** Decides a person's roles as if they also had the given access levels. */
type Decider = (addedLevels: readonly string[]) => DecisionsByRole

function createDecider(policy: Policy, person: Person): Decider {
  const results = new Map<string, DecisionsByRole>()
  return (addedLevels) => {
    const key = addedLevels.join(' ')
    const cached = results.get(key)
    if (cached) return cached
    const identity = { ...person.identity, accessLevels: [...person.identity.accessLevels, ...addedLevels] }
    const decisions = decide(policy, { ...person, identity })
    const decisionsByRole = new Map(decisions.map((decision) => [decision.role, decision]))
    results.set(key, decisionsByRole)
    return decisionsByRole
  }
}

/** Returns the person as they would be after verifying their email, or null if there is none to verify. */
function withVerifiedEmail({ identity, groups, grants, unverifiedGrants = [] }: Person): Person | null {
  if (identity.source !== 'identity_platform' || identity.emailVerified || identity.email === null) {
    return null
  }
  return {
    identity: { ...identity, emailVerified: true, domain: domainOf(identity.email) },
    groups,
    grants: [...grants, ...unverifiedGrants],
  }
}

/** Returns null if access levels alone would not be enough. */
function findMissingLevels(
  absentLevels: string[],
  holdsRoleWith: (levels: readonly string[]) => boolean,
): MissingAccessLevels | null {
  const levelsSufficientAlone = absentLevels.filter((level) => holdsRoleWith([level]))
  if (levelsSufficientAlone.length > 0) return { levels: levelsSufficientAlone, needs: 'any' }
  if (!holdsRoleWith(absentLevels)) return null

  // No single level is enough, so start from all of them and drop each one that is not needed.
  let levels = absentLevels
  for (const level of absentLevels) {
    const otherLevels = levels.filter((other) => other !== level)
    if (holdsRoleWith(otherLevels)) levels = otherLevels
  }
  return { levels, needs: 'all' }
}

/** Follows a role's includes back to the rule or grant that gives it. Returns null if the role is not held. */
function findOrigin(decisions: DecisionsByRole, role: string): Pick<Remedy, 'givenRole' | 'source'> | null {
  const why = decisions.get(role)?.why
  if (why?.outcome !== 'held') return null
  const source = why.giver
  return source.by === 'includes' ? findOrigin(decisions, source.role) : { givenRole: role, source }
}

/** If no rule for the role itself comes close, one for a role that includes it may. */
function findClosestDecision(
  policy: Policy,
  decisions: DecisionsByRole,
  wantedRole: string,
  ownReason: UnheldReason,
): ClosestDecision {
  if (ownReason.outcome === 'no_rule') {
    // In reverse, the policy's order puts a role before those that include it, so the nearest comes first.
    for (const { role, why } of [...decisions.values()].reverse()) {
      const isClose = why.outcome === 'requirement_unmet' || why.outcome === 'near_miss'
      if (isClose && expandRole(policy, role).includes(wantedRole)) {
        return { kind: 'decision', givenRole: role, why }
      }
    }
  }
  return { kind: 'decision', givenRole: wantedRole, why: ownReason }
}
