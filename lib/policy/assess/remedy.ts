// Finds what a person could do themselves to get a role: use another device or network, or verify their email.
import { domainOf } from '../../iap/email'
import { decide, heldRolesOf, type Person } from '../evaluate/decide'
import type { Policy } from '../model/policy'
import { isAccessLevel } from '../model/rules'
import { assess, type RoleAssessment, type Way } from './assess'
import { profileFromSighting } from './profile'

export interface Remedy {
  /** The full names of the access levels that are missing. It is empty if a verified email is enough. */
  levels: string[]
  /** False if any one of the levels is enough. */
  needsAllLevels: boolean
  needsVerifiedEmail: boolean
  /** The way that would then give the role. */
  way: Way
}

/** Returns a function that finds the remedy for a role which the person does not hold, if there is one. */
export function createRemedyFinder(
  policy: Policy,
  person: Person,
): (assessment: RoleAssessment) => Remedy | undefined {
  const findAsIs = createLevelFinder(policy, person, false)
  const verified = withVerifiedEmail(person)
  if (!verified) return findAsIs

  const findIfVerified = createLevelFinder(policy, verified, true)
  const ifVerified = assess(policy, profileFromSighting(verified), verified.grants)
  return (assessment) =>
    findAsIs(assessment) ??
    findIfVerified(ifVerified.find(({ role }) => role === assessment.role) ?? assessment)
}

function createLevelFinder(
  policy: Policy,
  person: Person,
  needsVerifiedEmail: boolean,
): (assessment: RoleAssessment) => Remedy | undefined {
  // Each remedy is tried out, because a further access level may also make a deny rule match.
  const rolesByLevels = new Map<string, string[]>()
  function holdsWith(role: string, levels: string[]): boolean {
    const identity = { ...person.identity, accessLevels: [...person.identity.accessLevels, ...levels] }
    const roles = rolesByLevels.get(levels.join()) ?? heldRolesOf(decide(policy, { ...person, identity }))
    rolesByLevels.set(levels.join(), roles)
    return roles.includes(role)
  }

  return ({ role, ways }) => {
    const nearWays = ways.filter(
      ({ source, unmet, assumed }) =>
        source.by !== 'break_glass' && assumed.length === 0 && unmet.every(isAccessLevel),
    )
    const [nearest] = nearWays
    if (!nearest) return undefined
    const wanted = new Set(nearWays.flatMap(({ unmet }) => unmet.flatMap(({ values }) => [...values])))
    const enoughAlone =
      nearest.unmet.length > 0 ? [...wanted].filter((level) => holdsWith(role, [level])) : []
    const [first = ''] = enoughAlone
    const way = first && nearWays.find(({ unmet }) => unmet.every(({ values }) => values.has(first)))
    if (way) return { levels: enoughAlone, needsAllLevels: false, needsVerifiedEmail, way }

    const levels = [...new Set(nearest.unmet.flatMap(({ values }) => [...values].slice(0, 1)))]
    return holdsWith(role, levels)
      ? { levels, needsAllLevels: true, needsVerifiedEmail, way: nearest }
      : undefined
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
