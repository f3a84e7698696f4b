// Lists everybody who can use a role, in three parts: the people who have signed in, the other accounts that a
// rule or grant names, and the broad rules, which match people without naming them.
//
// Invariant: whoever would get a role at their next visit has a row for it under their subject or email, or
// matches a broad rule that has one. The only exception is a change at the identity provider that the app has
// not seen: a person who has signed in is taken to have the claims and groups of their last visit.
import { createHash } from 'node:crypto'
import { displayNameOf, isSubject, subjectsOf, verifiedEmailOf } from '../../iap/identity'
import type { Phrase } from '../../util/phrase'
import { assess, isAlwaysDenied, listOpenWays } from '../assess/assess'
import { ANYBODY, NO_GROUPS, profileFromName, profileFromSighting, withoutGuesses } from '../assess/profile'
import { imaginaryGrant } from '../evaluate/held-roles'
import { findRequestTerms } from '../evaluate/request-eligibility'
import type { Policy } from '../model/policy'
import { findPrincipalCondition, type Condition, type Rule } from '../model/rules'
import { nameBroadRule } from '../wording/rules'
import { describeBroadRule } from '../wording/ways'
import { deriveEarlierKeys } from './earlier-reviews'
import { addToWhy, covers, listEntitlements, toWhy, type ActiveGrant, type Entitlement } from './entitlements'
import { listedPrincipals, listRulesWithoutApproval } from './listed-principals'
import {
  isUnused,
  listPersonEntitlements,
  type PersonAtLastVisit,
  type ReviewTimes,
} from './person-entitlements'
import { conditionKey, recordWay } from './recorded-ways'
import { isSatisfiable } from './satisfiability'

export interface ReviewRow extends Entitlement {
  /** The person's verified email, or else their workforce principal or subject. Empty for a broad rule. */
  person: string
  /** Null for a broad rule, and for an email with no known visit. */
  subject: string | null
  lastSeen: string | null
  /** Set if somebody has signed in with the email, and the row is for a further account that might. */
  isOtherAccount?: boolean
  /** Set for a broad rule. `key` stays the same for as long as the rule means the same. */
  rule?: { name: Phrase; key?: string; earlierKey: string }
}

export interface ReviewBuilder {
  /** Returns the rows of a person who has signed in. */
  addPerson: (person: PersonAtLastVisit) => ReviewRow[]
  /** Yields all other rows, one principal or rule at a time. Call it after every person has been added. */
  listOthers: () => Generator<ReviewRow[]>
}

interface Options extends ReviewTimes {
  policy: Policy
  grants: readonly ActiveGrant[]
  /** The emails and subjects that were offboarded without having signed in. */
  offboardedNames: ReadonlySet<string>
}

/** What the accounts that signed in with one email have shown. */
interface SeenEmail {
  entitlements: Entitlement[]
  /** From the last visit of the Google account that has the email. Its groups are the email's groups. */
  googleVisit?: Pick<PersonAtLastVisit, 'lastSeenAt' | 'absentGroups'>
}

export function createReviewBuilder({ policy, grants, offboardedNames, ...times }: Options): ReviewBuilder {
  const namedPrincipals = listNamedPrincipals(policy, grants)
  const seenSubjects = new Set<string>()
  const seenEmails = new Map<string, SeenEmail>()

  function rememberEmail(email: string, person: PersonAtLastVisit, entitlements: Entitlement[]): void {
    const seen = seenEmails.get(email) ?? { entitlements: [] }
    seenEmails.set(email, seen)
    seen.entitlements.push(...entitlements)
    const isLatest = !seen.googleVisit || seen.googleVisit.lastSeenAt < person.lastSeenAt
    if (person.identity.source !== 'google' || !isLatest) return

    // A person who has left says nothing about the groups of their email's next holder.
    const hasLeft = person.isOffboarded || isAlwaysDenied(policy, profileFromSighting(person))
    seen.googleVisit = {
      lastSeenAt: person.lastSeenAt,
      absentGroups: hasLeft ? NO_GROUPS : person.absentGroups,
    }
  }

  /** Another account with the same email may qualify for roles that the known accounts lack. */
  function listPrincipalRows(principal: string, principalGrants: readonly ActiveGrant[]): ReviewRow[] {
    const seen = seenEmails.get(principal)
    const absentGroups = seen?.googleVisit?.absentGroups
    const profile = withoutGuesses(profileFromName(principal, { absentGroups }))
    return listEntitlements(policy, { profile, grants: principalGrants, hasSignedIn: false })
      .filter((entitlement) => !seen?.entitlements.some((other) => covers(other, entitlement)))
      .map((entitlement) => ({
        person: principal,
        subject: isSubject(principal) ? principal : null,
        lastSeen: null,
        ...(seen ? { ...addToWhy(entitlement, OTHER_ACCOUNT), isOtherAccount: true } : entitlement),
        flags: entitlement.flags.concat(
          offboardedNames.has(principal) ? 'offboarded' : [],
          isUnused(entitlement, times) ? 'unused' : [],
        ),
      }))
  }

  return {
    addPerson(person) {
      const { identity, lastSeenAt } = person
      // A broad rule's own row stands for those who may match it. Only a leaver is worth a row of their own.
      const entitlements = listPersonEntitlements(policy, person, times, person.isOffboarded)
      const email = verifiedEmailOf(identity)
      for (const subject of subjectsOf(identity)) seenSubjects.add(subject)
      if (email !== null && namedPrincipals.has(email)) rememberEmail(email, person, entitlements)
      const account = {
        person: displayNameOf(identity),
        subject: identity.subject,
        lastSeen: lastSeenAt.toISOString(),
      }
      return entitlements.map((entitlement) => Object.assign(entitlement, account))
    },

    *listOthers() {
      for (const [principal, principalGrants] of namedPrincipals) {
        if (!seenSubjects.has(principal)) yield listPrincipalRows(principal, principalGrants)
      }
      for (const { role, rule, isBreakGlass } of listRulesWithoutApproval(policy)) {
        if (findPrincipalCondition(rule) || !isSatisfiable(rule)) continue
        yield listBroadRuleRows(policy, role, rule, isBreakGlass)
      }
    },
  }
}

/** Returns the rows of anybody who matches a broad rule that gives the role, or allows break-glass. */
function listBroadRuleRows(
  policy: Policy,
  givenRole: string,
  rule: Rule,
  isBreakGlass: boolean,
): ReviewRow[] {
  const earlierKeys = deriveEarlierKeys(policy, givenRole, rule, isBreakGlass)
  const maxMinutes = isBreakGlass ? findRequestTerms(policy, givenRole)?.maxMinutes : undefined
  return assess(policy, ANYBODY, [imaginaryGrant(givenRole)]).flatMap((assessment) =>
    listOpenWays(assessment)
      .slice(0, 1)
      .map((way) => {
        const meaning = [givenRole, isBreakGlass, toCanonical(rule.conditions), toCanonical(way.assumed)]
        return {
          person: '',
          subject: null,
          lastSeen: null,
          role: assessment.role,
          standing: 'open_rule',
          ...toWhy(describeBroadRule(rule, isBreakGlass, way)),
          expires: null,
          flags: [],
          ways: assessment.ways.map((one) => ({
            ...recordWay(policy, ANYBODY, one),
            grant: undefined,
            maxMinutes,
          })),
          rule: {
            name: nameBroadRule(rule.conditions),
            key: createHash('sha256').update(JSON.stringify(meaning)).digest('base64url'),
            earlierKey: earlierKeys.get(assessment.role) ?? '',
          },
        }
      }),
  )
}

function toCanonical(conditions: readonly Condition[]): string[] {
  return [...new Set(conditions.map(conditionKey))].sort()
}

const OTHER_ACCOUNT = 'This would apply to an account that has not signed in with this email yet.'

/** Returns every email and subject that a rule or grant names, each with its grants. */
export function listNamedPrincipals(
  policy: Policy,
  grants: readonly ActiveGrant[],
): Map<string, ActiveGrant[]> {
  const principals = new Map<string, ActiveGrant[]>()
  for (const { rule } of listRulesWithoutApproval(policy)) {
    const condition = findPrincipalCondition(rule)
    for (const principal of condition ? listedPrincipals(policy, condition) : []) {
      principals.set(principal, [])
    }
  }
  for (const grant of grants) {
    const principal = grant.email ?? grant.subject ?? ''
    if (!principals.has(principal)) principals.set(principal, [])
    principals.get(principal)?.push(grant)
  }
  return principals
}
