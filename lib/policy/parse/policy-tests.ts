// Runs the tests that a policy file has for itself. They judge the file alone, without grants or IAP_ADMINS.
import { SOURCES, sourceOf } from '../../iap/identity'
import { completeIdentity } from '../../iap/typed-identity'
import { poolOfPrincipal } from '../../iap/workforce'
import { toText } from '../../util/phrase'
import { assess, listMatches, type Way } from '../assess/assess'
import { profileFromSighting } from '../assess/profile'
import type { Person } from '../evaluate/decide'
import { holdsRole, imaginaryGrant } from '../evaluate/held-roles'
import { findRequestableRole } from '../evaluate/request-eligibility'
import { quote, type Diagnostic } from '../model/diagnostics'
import { findRole, type Policy, type PolicyTest } from '../model/policy'
import type { Condition, ConditionKind } from '../model/rules'
import { explain } from '../wording/explain'
import { describeMatch, fieldLabel } from '../wording/rules'
import { nameGivenRole, nameSource } from '../wording/ways'

/** Returns an error for each assertion that fails, with the rule that breaks it. */
export function runPolicyTest(policy: Policy, test: PolicyTest): Diagnostic[] {
  const fail = (cause: string): Diagnostic => ({
    line: test.line,
    message: `The test ${quote(test.name)} fails. ${cause}`,
  })
  const person = toPerson(test.as)
  const profile = profileFromSighting(person)
  // Otherwise a test could pass only because its person is not who it says.
  const impossible = test.as.find((field) =>
    [...field.values].some((value) => !profile.allow(field).includes(value)),
  )
  if (impossible) {
    return [
      fail(
        `No account can have this ${toText(fieldLabel(impossible))} together with the rest of "as". Correct it, or write several tests.`,
      ),
    ]
  }

  const assessments = assess(policy, profile, [])
  const reasonFor = (role: string): string =>
    explain(policy, person).find((one) => one.role === role)?.reason ?? ''
  const givesRole = (role: string, { source, givenRole, unmet }: Way): boolean =>
    unmet.length === 0 &&
    holdsRole(
      policy,
      { ...person, grants: source.by === 'break_glass' ? [imaginaryGrant(givenRole)] : [] },
      role,
    )

  const missing = test.has.filter((role) => !holdsRole(policy, person, role))
  const unwanted = test.lacks.flatMap((role) => {
    const way = assessments.find((one) => one.role === role)?.ways.find((one) => givesRole(role, one))
    if (!way) return []
    const how = way.source.by === 'break_glass' ? 'lets them take, as emergency access,' : 'gives them'
    return `They must lack ${role}, but the ${toText(nameSource(way))} ${how} ${toText(nameGivenRole(way.givenRole, role))}.`
  })
  const unrequestable = test.mayRequest.filter((role) => !findRequestableRole(policy, person, role))
  const requestable = test.mayNotRequest.flatMap((role) => {
    const rules = findRequestableRole(policy, person, role) && findRole(policy, role)?.request?.allow
    const match = rules && listMatches(rules, profile).find(({ unmet }) => unmet.length === 0)
    return match
      ? `They must not be able to request ${role}, but the ${toText(describeMatch(match))} lets them.`
      : []
  })
  function whyNotRequestable(role: string): string {
    const line = findRole(policy, role)?.request?.line
    if (assessments[0]?.blockedBy) return reasonFor(role)
    return line ? `No rule under its "request" (line ${line}) matches them.` : 'The role has no "request".'
  }
  return [
    ...missing.map((role) => `They must hold ${role}. ${reasonFor(role)}`),
    ...unwanted,
    ...unrequestable.map((role) => `They must be able to request ${role}. ${whyNotRequestable(role)}`),
    ...requestable,
  ].map(fail)
}

function toPerson(conditions: readonly Condition[]): Person {
  const ofKind = (wanted: ConditionKind): Condition[] => conditions.filter(({ kind }) => kind === wanted)
  const list = (kind: ConditionKind): string[] => ofKind(kind).flatMap(({ values }) => [...values])
  const named = (kind: ConditionKind): Record<string, string[]> =>
    Object.fromEntries(ofKind(kind).map(({ attribute, values }) => [attribute, [...values]]))
  const principal = list('subject').find((subject) => poolOfPrincipal(subject) !== null) ?? null
  const subject = list('subject').find((other) => other !== principal) ?? ''
  const impliedSource = principal ? 'workforce' : sourceOf(subject)
  const [domain] = list('domain')
  // Only an account with a verified email has a domain or groups.
  const someEmail = domain || list('group').length > 0 ? `somebody@${domain ?? 'example.invalid'}` : null
  const identity = completeIdentity({
    source:
      SOURCES.find((source) => source === list('source')[0]) ??
      (impliedSource === 'unknown' ? 'google' : impliedSource),
    subject,
    principal,
    email: list('email')[0] ?? someEmail,
    emailVerified: true,
    name: null,
    domain,
    accessLevels: list('accessLevel'),
    deviceId: null,
    provider: list('provider')[0] ?? null,
    tenant: list('tenant')[0] ?? null,
    attributes: named('attribute'),
    customClaims: named('claim'),
  })
  return { identity, groups: list('group'), grants: [] }
}
