// Runs the tests that a policy file has for itself. They judge the file alone, without grants or IAP_ADMINS.
import { SOURCES, sourceOf, type Source } from '../../iap/identity'
import { completeIdentity, PLAIN_PROVIDERS } from '../../iap/typed-identity'
import { poolOfPrincipal } from '../../iap/workforce'
import { toText } from '../../util/phrase'
import { assess, findRival, listMatches } from '../assess/assess'
import { profileFromSighting } from '../assess/profile'
import type { Person } from '../evaluate/decide'
import { holdsRole, imaginaryGrant } from '../evaluate/held-roles'
import { findRequestTerms, requestableRoles } from '../evaluate/request-eligibility'
import { quote, type Diagnostic } from '../model/diagnostics'
import type { Policy, PolicyTest } from '../model/policy'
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
  const assessmentByRole = new Map(assessments.map((assessment) => [assessment.role, assessment]))
  const requestable = requestableRoles(policy, person).map(({ role }) => role)

  function checkLacks(role: string): string | undefined {
    const way = assessmentByRole.get(role)?.ways.find(({ source, givenRole, unmet, conflict }) => {
      if (unmet.length > 0 || conflict || assessments[0]?.blockedBy) return false
      return (
        source.by === 'rule' || holdsRole(policy, { ...person, grants: [imaginaryGrant(givenRole)] }, role)
      )
    })
    if (!way) return undefined
    const how = way.source.by === 'break_glass' ? 'lets them take, as emergency access,' : 'gives them'
    return `They must lack ${role}, but the ${toText(nameSource(way))} ${how} ${toText(nameGivenRole(way.givenRole, role))}.`
  }

  function findRequestObstacle(role: string): string | undefined {
    const denial = assessments[0]?.blockedBy
    if (denial) return `Every role is denied by the ${toText(describeMatch(denial.match))}.`
    const terms = findRequestTerms(policy, role)
    if (!terms) return 'The role has no "request".'
    if (!requestable.includes(role)) return `No rule under its "request" (line ${terms.line}) matches them.`
    const conflict = findRival(policy, assessments, role)
    const [way] = (conflict && assessmentByRole.get(conflict.rival)?.ways) ?? []
    return (
      conflict &&
      way &&
      `The ${toText(nameSource(way))} gives them ${conflict.rival}, which excludes ${conflict.role}.`
    )
  }

  function checkMayRequest(role: string): string | undefined {
    const obstacle = findRequestObstacle(role)
    return obstacle && `They must be able to request ${role}. ${obstacle}`
  }

  function checkMayNotRequest(role: string): string | undefined {
    const givenRole = listRolesThatGive(policy, role).find(
      (other) => requestable.includes(other) && !findRequestObstacle(other),
    )
    const terms = givenRole && findRequestTerms(policy, givenRole)
    const match = terms && listMatches(terms.allow, profile).find(({ unmet }) => unmet.length === 0)
    if (!match) return undefined
    return `They must not be able to request ${role}, but the ${toText(describeMatch(match))} lets them request ${toText(nameGivenRole(givenRole, role))}.`
  }

  const missing = test.has.filter((role) => assessmentByRole.get(role)?.state !== 'held')
  const explanations =
    missing.length > 0 ? explain(policy, person, { isWanted: ({ role }) => missing.includes(role) }) : []
  return [
    ...explanations.map(({ role, reason }) => `They must hold ${role}. ${reason}`),
    ...test.lacks.map(checkLacks),
    ...test.mayRequest.map(checkMayRequest),
    ...test.mayNotRequest.map(checkMayNotRequest),
  ].flatMap((cause) => (cause ? fail(cause) : []))
}

/** Returns the role, and then every role that includes it. */
function listRolesThatGive({ roles }: Policy, role: string): string[] {
  const names = new Set([role])
  for (const { name, includes } of roles.toReversed()) {
    if (includes.some((included) => names.has(included))) names.add(name)
  }
  return [...names]
}

function toPerson(conditions: readonly Condition[]): Person {
  const ofKind = (wanted: ConditionKind): Condition[] => conditions.filter(({ kind }) => kind === wanted)
  const list = (kind: ConditionKind): string[] => ofKind(kind).flatMap(({ values }) => [...values])
  const named = (kind: ConditionKind): Record<string, string[]> =>
    Object.fromEntries(ofKind(kind).map(({ attribute, values }) => [attribute, [...values]]))
  const principal = list('subject').find((subject) => poolOfPrincipal(subject) !== null) ?? null
  const subject = list('subject').find((other) => other !== principal) ?? ''
  const [domain] = list('domain')
  // Only an account with a verified email has a domain or groups.
  const someEmail = domain || list('group').length > 0 ? `somebody@${domain ?? 'example.invalid'}` : null
  function inferSource(): Source {
    const [provider] = list('provider')
    if (principal) return 'workforce'
    if (sourceOf(subject) !== 'unknown') return sourceOf(subject)
    if (ofKind('tenant').length + ofKind('claim').length > 0) return 'identity_platform'
    if (!provider) return 'google'
    return provider.includes('.') || PLAIN_PROVIDERS.includes(provider) ? 'identity_platform' : 'workforce'
  }
  const identity = completeIdentity({
    source: SOURCES.find((source) => source === list('source')[0]) ?? inferSource(),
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
