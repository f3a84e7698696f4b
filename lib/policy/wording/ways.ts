// The words for a way to a role.
import {
  asOrigin,
  asPerson,
  asRole,
  asTime,
  asValue,
  joinPhrases,
  phrase,
  type Phrase,
  type Piece,
} from '../../util/phrase'
import type { RoleAssessment, Way } from '../assess/assess'
import type { HeldGrant } from '../evaluate/decide'
import type { Conflict } from '../evaluate/exclusions'
import type { Rule } from '../model/rules'
import { describeMatch, ruleInWords } from './rules'

/** Says in a sentence where a role comes from. It is safe to show to the person. */
export function describeSource({ source, includedIn }: Way): Phrase {
  if (includedIn) return phrase`Included in ${asRole(includedIn)}.`
  if (source.by !== 'grant') return phrase`Given by the ${describeMatch(source.match)}.`
  const { grant } = source
  const how = grant.isBreakGlass
    ? 'Taken as emergency access'
    : phrase`Granted by ${asPerson(grant.grantedBy)}`
  return phrase`${how}${describeEnd(grant)}.`
}

/** Like `describeSource`, but adds the values that the way still needs, which are not safe to show. */
export function describeWay(way: Way, role: string): Phrase {
  const { source, givenRole } = way
  if (source.by === 'break_glass') {
    const taken = givenRole === role ? 'this role' : phrase`${nameGivenRole(givenRole, role)},`
    return withConditions(
      phrase`Can get ${taken} without approval, through emergency access${asOrigin(source.match.rule.origin)}.`,
      way,
    )
  }
  return withConditions(describeSource(way), way)
}

/** Describes a broad rule, by way of what somebody who matches it would get. */
export function describeBroadRule({ conditions, origin }: Rule, isBreakGlass: boolean, way: Way): Phrase {
  const people = phrase`Anybody whose ${ruleInWords(conditions, { maxValues: Infinity })}`
  const inclusion = way.includedIn && phrase` Included in ${asRole(way.givenRole)}.`
  return withConditions(
    phrase`${people}${isBreakGlass && ', by break-glass'}${asOrigin(origin)}.${inclusion}`,
    way,
  )
}

export function describeActiveBreakGlass(grant: HeldGrant): Phrase {
  return phrase`Has ${asRole(grant.role)} through emergency access (break-glass)${describeEnd(grant)}, with the reason “${asValue(grant.reason ?? '')}”.`
}

export function describeFurtherGrant(grant: HeldGrant): Phrase {
  return phrase`Also granted by ${asPerson(grant.grantedBy)}${describeEnd(grant)}.`
}

/** Says why grants give nothing. There is no assessment if the policy lacks their role. */
export function describeIdleGrants(
  grants: readonly HeldGrant[],
  assessment: RoleAssessment | undefined,
): Phrase {
  const opening = phrase`Granted by ${joinPhrases([...new Set(grants.map(({ grantedBy }) => grantedBy))].map(asPerson), ' and ')}.`
  if (!assessment) {
    return phrase`${opening} The policy has no such role. The grant would apply again if a role with this name were added.`
  }
  const { blockedBy, ways } = assessment
  const unmet = ways.find(({ source, includedIn }) => source.by === 'grant' && !includedIn)?.unmet ?? []
  const cause = blockedBy
    ? phrase`they are denied by the ${describeMatch(blockedBy.match)}`
    : phrase`the role requires that ${ruleInWords(unmet)}`
  return phrase`${opening} The grant gives nothing now, because ${cause}.`
}

/** Names a way's rule or grant. It follows "the". */
export function nameSource({ source }: Way): Phrase {
  return source.by === 'grant'
    ? phrase`grant from ${asPerson(source.grant.grantedBy)}`
    : describeMatch(source.match)
}

export function nameGivenRole(givenRole: string, wantedRole: string): Phrase {
  return givenRole === wantedRole
    ? phrase`this role`
    : phrase`the role ${asRole(givenRole)}, which includes ${asRole(wantedRole)}`
}

/** Follows the sentence with another that has the values of a way's gaps, if the way has any. */
export function withConditions(sentence: Phrase, { assumed, unmet }: Pick<Way, 'assumed' | 'unmet'>): Phrase {
  const gaps = [...assumed, ...unmet]
  return gaps.length === 0 ? sentence : phrase`${sentence} Counts only if ${ruleInWords(gaps)}.`
}

/** It is safe to show to anybody. */
export function describeConflict(
  { role, rival, isCertain }: Conflict,
  person: Piece = 'this account',
): Phrase {
  const rule = phrase`The policy does not allow the role ${asRole(role)} together with the role ${asRole(rival)}`
  return isCertain
    ? phrase`${rule}, which a rule or grant gives to ${person}.`
    : phrase`${rule}. Whether ${person} would have both depends on something that the app has not been able to look up, such as a group.`
}

function describeEnd({ expiresAt }: HeldGrant): Phrase {
  return expiresAt ? phrase` until ${asTime(expiresAt)}` : []
}
