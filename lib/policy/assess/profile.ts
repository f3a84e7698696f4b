// The app is asked about people who are not here to answer. It may know their token, their last visit, only an
// email, or nothing at all. A profile describes each of those in one form.
import { domainOf } from '../../iap/email'
import { isSubject, labelOf } from '../../iap/identity'
import { isUnknownGroup, type GroupSet, type HeldGrant, type Person, type Sighting } from '../evaluate/decide'
import { createValueLookups, type RuleInputs } from '../evaluate/match-rules'
import { isAccessLevel, type Condition } from '../model/rules'

/** The values that somebody is known to have, and what is not known of them. */
export interface Profile extends RuleInputs {
  /** Whether a condition that no known value meets might still be met. */
  isUnknown: (condition: Condition) => boolean
  /** Whether to assess a broad rule that starts with this condition, although no known value meets it. */
  mayMatch: (condition: Condition) => boolean
}

export const NO_GROUPS: GroupSet = new Set()

/** The profile of a token, or of a person's last visit. */
export function profileFromSighting(sighting: Sighting): Profile {
  const { identity, groups } = sighting
  const isUnknown = (condition: Condition): boolean => isUnknownGroup(condition, sighting)
  return {
    ...createValueLookups(identity, groups),
    isUnknown,
    mayMatch: (condition) => isAccessLevel(condition) || isUnknown(condition),
  }
}

/**
 * The profile of any account that has this email or subject. An email's domain is not known unless
 * `assumesDomain` is set, because a Google account that the company does not manage has none.
 */
export function profileFromName(
  name: string,
  { absentGroups = NO_GROUPS, assumesDomain = false } = {},
): Profile {
  const domain = isSubject(name) ? null : domainOf(name)
  const known: Partial<Record<string, string[]>> =
    domain === null ? { subject: [name] } : { email: [name], domain: assumesDomain ? [domain] : undefined }
  const lookUp: Profile['allow'] = ({ kind }) => known[kind] ?? []
  // An account has only one email and one domain, but a workforce account has two subjects.
  const isUnknown = (condition: Condition): boolean =>
    condition.kind === 'group'
      ? [...condition.values].some((group) => !absentGroups.has(group))
      : condition.kind === 'subject' || !known[condition.kind]
  return {
    allow: lookUp,
    deny: lookUp,
    isUnknown,
    mayMatch: (condition) =>
      condition.kind === 'domain' && domain ? condition.values.has(domain) : isUnknown(condition),
  }
}

/** Somebody of whom nothing is known. No rule matches them, and they may meet any `require` rule. */
export const ANYBODY: Profile = {
  allow: () => [],
  deny: () => [],
  isUnknown: () => true,
  mayMatch: () => false,
}

/** An account, or an email or subject with which nobody has signed in. */
export interface Holder {
  name: string
  profile: Profile
  grants: readonly HeldGrant[]
  hasSignedIn: boolean
}

export function toHolder(person: Person): Holder {
  const { identity, grants } = person
  return { name: labelOf(identity), profile: profileFromSighting(person), grants, hasSignedIn: true }
}

/** Leaves out the broad rules that could only be guessed to match, for a list that has their own rows. */
export function withoutGuesses(profile: Profile): Profile {
  return { ...profile, mayMatch: (condition) => isAccessLevel(condition) && !profile.isUnknown(condition) }
}
