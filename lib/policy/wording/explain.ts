import { splitAccessLevel } from '../../iap/access-level'
import type { Identity } from '../../iap/identity'
import { asValue, joinPhrases, phrase, toText, withoutOrigins, type Phrase } from '../../util/phrase'
import { assess, findRival, type RoleAssessment } from '../assess/assess'
import { profileFromSighting } from '../assess/profile'
import { createRemedyFinder, type Remedy } from '../assess/remedy'
import type { Person } from '../evaluate/decide'
import { findRole, type Policy } from '../model/policy'
import { describeGaps, describeMatch, fieldLabel } from './rules'
import { describeConflict, describeSource, nameGivenRole, nameSource } from './ways'

export interface Explanation {
  role: string
  /** What the role is for, if the policy says. */
  description?: string
  held: boolean
  /** Set if the role depends on a group of which it is not known whether the person is a member. */
  isPossible?: true
  /** The exclusive role that keeps the person from this one. */
  conflictsWith?: string
  /** Why the role is held, or else the nearest way to it and what is missing. */
  reason: string
  /** What the person can do to get a role that they do not hold, if they can do anything themselves. */
  nextStep?: string
  /** The same two texts, for pages. */
  pieces?: { reason: Phrase; nextStep?: Phrase }
  /** The full names of the access levels that `nextStep` asks for. */
  missingAccessLevels?: string[]
  /** When the role expires, if the person holds it only through grants that expire. */
  expiresAt?: string
}

interface Options {
  /** Chooses the roles to explain. The default is all of them. */
  isWanted?: (assessment: RoleAssessment) => boolean
  /** Leaves out where each rule was written, for readers who never see the policy file. */
  hidesOrigins?: boolean
}

/**
 * Explains a person's roles in words that are safe to show to them. The words name the person's own values and
 * any access levels that they lack, but no other value from the rules.
 */
export function explain(
  policy: Policy,
  person: Person,
  { isWanted = () => true, hidesOrigins = false }: Options = {},
): Explanation[] {
  const findRemedy = createRemedyFinder(policy, person)
  const assessments = assess(policy, profileFromSighting(person), person.grants)
  return assessments
    .filter(isWanted)
    .map((assessment): Explanation => {
      const { role, state, ways, blockedBy } = assessment
      const remedy = state === 'not_held' ? findRemedy(assessment) : undefined
      const mayConflict = state !== 'held' && !blockedBy && !remedy
      const conflict = mayConflict ? (ways[0]?.conflict ?? findRival(policy, assessments, role)) : undefined
      const fullReason = remedy
        ? describeRemedy(remedy, role)
        : joinPhrases(
            [describeAssessment(policy, assessment, person.identity), conflict && describeConflict(conflict)],
            ' ',
          )
      const reason = hidesOrigins ? withoutOrigins(fullReason) : fullReason
      const nextStep = remedy && describeNextStep(remedy)
      return {
        role,
        description: findRole(policy, role)?.description ?? undefined,
        held: state === 'held',
        conflictsWith: conflict?.isCertain ? conflict.rival : undefined,
        ...(state === 'possible' && { isPossible: true }),
        reason: toText(reason),
        ...(nextStep && { nextStep: toText(nextStep) }),
        pieces: { reason, nextStep },
        missingAccessLevels: remedy?.levels.length ? remedy.levels : undefined,
        expiresAt: (state === 'held' && ways[0]?.expires) || undefined,
      }
    })
    .sort((a, b) => Number(b.held) - Number(a.held) || (a.role < b.role ? -1 : 1))
}

function describeAssessment(
  policy: Policy,
  { role, state, ways: [nearest], blockedBy }: RoleAssessment,
  identity: Identity,
): Phrase {
  if (blockedBy) return phrase`Every role is denied by the ${describeMatch(blockedBy.match)}.`
  if (!nearest || nearest.source.by === 'break_glass') return describeNoRule(policy, role, identity)
  if (state === 'held') return describeSource(nearest)
  const opening = phrase`The ${nameSource(nearest)} would give ${nameGivenRole(nearest.givenRole, role)}`
  if (nearest.conflict && nearest.unmet.length + nearest.assumed.length === 0) return phrase`${opening}.`
  return state === 'possible'
    ? phrase`${opening}, if the account is in a group that the app has not been able to look up.`
    : phrase`${opening}, but ${describeGaps([...nearest.assumed, ...nearest.unmet])}.`
}

function describeNoRule(policy: Policy, role: string, { email, emailVerified }: Identity): Phrase {
  const fields = findRole(policy, role)?.allow.indexes ?? []
  if (fields.length === 0) return phrase`No rule gives this role directly.`
  const needsEmail = fields.some(({ kind }) => ['email', 'domain', 'group'].includes(kind))
  const hint =
    needsEmail && email !== null && !emailVerified && ' Rules ignore an email that is not verified.'
  return phrase`No rule for this role matches the account’s ${joinPhrases(fields.map(fieldLabel), ' or ')}.${hint}`
}

function describeRemedy(remedy: Remedy, role: string): Phrase {
  const { levels, needsAllLevels, needsVerifiedEmail, way } = remedy
  const [noun, verb, pronoun] = needsAllLevels ? ['levels', 'are', 'them'] : ['level', 'is', 'it']
  const missingLevels = phrase`access ${noun} ${listLevels(remedy)} ${verb} missing`
  // An unverified email may be somebody else's, so the rule or grant that names it is not described.
  if (needsVerifiedEmail) {
    return phrase`The email is not verified${levels.length > 0 && phrase`, and the ${missingLevels}`}.`
  }
  return phrase`The ${missingLevels}. With ${pronoun}, the ${nameSource(way)} would give ${nameGivenRole(way.givenRole, role)}.`
}

function describeNextStep(remedy: Remedy): Phrase {
  const place = remedy.levels.length > 0 && phrase` from a device or network that has ${listLevels(remedy)}`
  return remedy.needsVerifiedEmail
    ? phrase`Verify the email with the sign-in provider, then sign in again${place}.`
    : phrase`Sign in${place}.`
}

function listLevels({ levels, needsAllLevels }: Remedy): Phrase {
  const names = levels.map((level) => asValue(splitAccessLevel(level).name))
  return joinPhrases(names, needsAllLevels ? ' and ' : ' or ')
}
