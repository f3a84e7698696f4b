import { asRole, joinPhrases, phrase, toText, type Phrase } from '../../util/phrase'
import { durationInWords, grantLimitInWords } from '../model/duration'
import type { CanonicalPolicy, CanonicalRole } from './canonical-policy'
import { createClauseWording, type ClauseWording } from './clause-wording'
import { subtractClauses, type Clause } from './clauses'
import { diffExclusions } from './diff-exclusions'

export interface PolicyDifference {
  /** The role that changed, or null for a change to the deny rules or the group lookup. */
  role: string | null
  /** True if somebody could gain a role, or get it more easily. */
  widens: boolean
  message: string
  /** The same text, for pages. */
  pieces?: Phrase
}

type Change = readonly [widens: boolean, pieces: Phrase]

/**
 * Lists the differences between two policies, with those that widen access first. It compares the rules
 * alone, regardless of who has signed in. With `isComplete`, no list of values or rules is cut short.
 */
export function diffPolicies(
  before: CanonicalPolicy,
  after: CanonicalPolicy,
  { isComplete = false } = {},
): PolicyDifference[] {
  const wording = createClauseWording([before, after], isComplete)
  const rolesBefore = new Map(before.roles)
  const rolesAfter = new Map(after.roles)
  const toDifferences = (role: string | null, changes: Change[]): PolicyDifference[] =>
    changes.map(([widens, pieces]) => ({ role, widens, message: toText(pieces), pieces }))
  return wideningFirst([
    ...[...new Set([...rolesBefore.keys(), ...rolesAfter.keys()])]
      .sort()
      .flatMap((role) =>
        toDifferences(role, roleChanges(wording, role, rolesBefore.get(role), rolesAfter.get(role))),
      ),
    ...diffExclusions(before, after),
    ...toDifferences(null, [
      ...clauseChanges(
        wording,
        true,
        subtractClauses(before.deny, after.deny),
        (people) => phrase`The policy no longer denies ${people}.`,
      ),
      ...clauseChanges(
        wording,
        false,
        subtractClauses(after.deny, before.deny),
        (people) => phrase`The policy now denies ${people}.`,
      ),
    ]),
  ])
}

export function wideningFirst(differences: readonly PolicyDifference[]): PolicyDifference[] {
  return differences.toSorted((a, b) => Number(b.widens) - Number(a.widens))
}

function roleChanges(
  wording: ClauseWording,
  name: string,
  existingRole: CanonicalRole | undefined,
  after: CanonicalRole | undefined,
): Change[] {
  const theRole = phrase`the role ${asRole(name)}`
  if (!after) {
    return [[false, phrase`The policy no longer has ${theRole}. Grants of that role have no effect.`]]
  }
  // A new role's limits take no access away from anybody, so they are described together with the role.
  const before = existingRole ?? { ...after, includes: [], allow: [], request: null }
  const requirement = after.require.map(wording.describe)[0]
  const newRole = phrase`The policy now has ${theRole}${requirement && phrase`, which requires that ${requirement}`}. An admin can grant it ${grantLimitInWords(after.directMinutes)}. Any active grants of that role apply again.`
  const changes: (Change | false)[] = [
    !existingRole && [true, newRole],
    ...clauseChanges(
      wording,
      true,
      subtractClauses(after.allow, before.allow),
      (people) => phrase`A rule now gives ${theRole} to ${people}.`,
    ),
    ...clauseChanges(
      wording,
      false,
      subtractClauses(before.allow, after.allow),
      (people) => phrase`A rule no longer gives ${theRole} to ${people}.`,
    ),
    ...subtractNames(after.includes, before.includes).map((other): Change => [
      true,
      phrase`The role ${asRole(name)} now includes the role ${asRole(other)}.`,
    ]),
    ...subtractNames(before.includes, after.includes).map((other): Change => [
      false,
      phrase`The role ${asRole(name)} no longer includes the role ${asRole(other)}.`,
    ]),
  ]

  const isEased =
    before.require.length > 0 && (!requirement || subtractClauses(after.require, before.require).length > 0)
  const isTightened =
    requirement !== undefined &&
    (before.require.length === 0 || subtractClauses(before.require, after.require).length > 0)
  if (existingRole && (isEased || isTightened)) {
    const newRequirement = requirement ? phrase`that ${requirement}` : 'no further condition'
    const oldRequirement = before.require.flatMap(
      (clause) => phrase` Previously it required that ${wording.describe(clause)}.`,
    )
    changes.push([isEased, phrase`The role ${asRole(name)} now requires ${newRequirement}.${oldRequirement}`])
  }
  if (before.directMinutes !== after.directMinutes) {
    const oldLimit = grantLimitInWords(before.directMinutes)
    changes.push([
      (after.directMinutes ?? Infinity) > (before.directMinutes ?? Infinity),
      phrase`An admin can now grant ${theRole} ${grantLimitInWords(after.directMinutes)}. Previously an admin could grant it ${oldLimit}.`,
    ])
  }
  return [...changes, ...requestChanges(wording, theRole, before.request, after.request)].filter(
    (change) => change !== false,
  )
}

function requestChanges(
  wording: ClauseWording,
  theRole: Phrase,
  before: CanonicalRole['request'],
  after: CanonicalRole['request'],
): (Change | false)[] {
  if (!after) return [before !== null && [false, phrase`Nobody can request ${theRole} any more.`]]
  const { approvals, approvers, maxMinutes } = after
  const action =
    approvals === 0
      ? phrase`get ${theRole} through emergency access (break-glass)`
      : phrase`request ${theRole}`
  const addedRequesters = clauseChanges(
    wording,
    true,
    subtractClauses(after.allow, before?.allow ?? []),
    (people) => phrase`A rule now lets ${people} ${action}.`,
  )
  if (!before) {
    const terms = phrase`${approvalsInWords(approvals)}${approvals > 0 && phrase` by ${joinPhrases(approvers.map(asRole), ' or ')}`}`
    return [
      [
        true,
        phrase`People can now request ${theRole} for up to ${durationInWords(maxMinutes)}, with ${terms}.`,
      ],
      ...addedRequesters,
    ]
  }
  return [
    ...addedRequesters,
    ...clauseChanges(
      wording,
      false,
      subtractClauses(before.allow, after.allow),
      (people) => phrase`A rule no longer lets ${people} request ${theRole}.`,
    ),
    approvals !== before.approvals && [
      approvals < before.approvals,
      phrase`A request for ${theRole} now needs ${approvalsInWords(approvals)}. Previously it needed ${approvalsInWords(before.approvals)}.`,
    ],
    maxMinutes !== before.maxMinutes && [
      maxMinutes > before.maxMinutes,
      phrase`A request for ${theRole} can now be for up to ${durationInWords(maxMinutes)}. Previously the limit was ${durationInWords(before.maxMinutes)}.`,
    ],
    ...subtractNames(approvers, before.approvers).map((other): Change => [
      true,
      phrase`Holders of the role ${asRole(other)} now approve requests for ${theRole}.`,
    ]),
    ...subtractNames(before.approvers, approvers).map((other): Change => [
      false,
      phrase`Holders of the role ${asRole(other)} no longer approve requests for ${theRole}.`,
    ]),
  ]
}

function clauseChanges(
  wording: ClauseWording,
  widens: boolean,
  clauses: readonly Clause[],
  toSentence: (people: Phrase) => Phrase,
): Change[] {
  return wording.describePeople(clauses).map((people) => [widens, toSentence(people)])
}

function subtractNames(names: readonly string[], others: readonly string[]): string[] {
  return names.filter((name) => !others.includes(name))
}

function approvalsInWords(count: number): string {
  if (count === 0) return 'no approval (break-glass)'
  return count === 1 ? 'one approval' : `${count} approvals`
}
