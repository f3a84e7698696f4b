import { asRole, joinPhrases, phrase, toText, type Phrase } from '../../util/phrase'
import type { CanonicalPolicy, CanonicalRole } from './canonical-policy'
import { subtractClauses } from './clauses'
import type { PolicyDifference } from './diff-policies'

/** Lists the exclusions that were added or removed, and those that now keep fewer people from a role. */
export function diffExclusions(before: CanonicalPolicy, after: CanonicalPolicy): PolicyDifference[] {
  const [rivalsBefore, rivalsAfter] = [new Map(before.exclusive), new Map(after.exclusive)]
  const narrowedRoles = findNarrowedRoles(before, after)
  const displacers = findDisplacers(before, after)
  return [...new Set([...rivalsBefore.keys(), ...rivalsAfter.keys()])].sort().flatMap((role) => {
    const [old, next] = [rivalsBefore.get(role) ?? [], rivalsAfter.get(role) ?? []]
    function report(
      rivals: string[],
      widens: boolean,
      describe: (names: Phrase) => Phrase,
    ): PolicyDifference[] {
      const pieces = describe(joinPhrases(rivals.map(asRole), ' or '))
      return rivals.length > 0 ? [{ role, widens, message: toText(pieces), pieces }] : []
    }
    // Each pair is reported once, under the role whose name comes first.
    const removed = old.filter((rival) => rival > role && !next.includes(rival))
    const added = next.filter((rival) => rival > role && !old.includes(rival))
    // A role that displaces the rival makes no room for this one if it excludes this one too.
    const isDisplaced = (rival: string): boolean =>
      displacers.get(rival)?.some((other) => !next.includes(other)) ?? false
    const weakened = old.filter(
      (rival) => next.includes(rival) && (narrowedRoles.has(rival) || isDisplaced(rival)),
    )
    const theRole = phrase`the role ${asRole(role)}`
    return [
      ...report(removed, true, (names) => phrase`People can now hold ${theRole} together with ${names}.`),
      ...report(added, false, (names) => phrase`Nobody can hold ${theRole} together with ${names} any more.`),
      ...report(
        weakened,
        true,
        (names) =>
          phrase`Fewer people get ${names}, so somebody whom that kept from ${theRole} may now hold it.`,
      ),
    ]
  })
}

/** Returns the roles that somebody may no longer be given, directly or through a role that includes them. */
function findNarrowedRoles(before: CanonicalPolicy, after: CanonicalPolicy): Set<string> {
  const [rolesBefore, rolesAfter] = [new Map(before.roles), new Map(after.roles)]
  const narrowed = new Set<string>()
  for (const [name, role] of before.exclusive ? rolesBefore : []) {
    const next = rolesAfter.get(name)
    if (!next || admitsFewer(role, next)) narrowed.add(name)
    for (const included of role.includes) if (!next?.includes.includes(included)) narrowed.add(included)
  }
  return addIncludedRoles(rolesBefore, narrowed)
}

/** Returns, for each role, the roles to which a grant that gives it may now lose through a new exclusion. */
function findDisplacers(before: CanonicalPolicy, after: CanonicalPolicy): Map<string, string[]> {
  const [roles, rivalsBefore, rivalsAfter] = [
    new Map(after.roles),
    new Map(before.exclusive),
    new Map(after.exclusive),
  ]
  const displacers = new Map<string, string[]>()
  for (const name of before.exclusive ? roles.keys() : []) {
    const parts = [...addIncludedRoles(roles, new Set([name]))]
    const newRivals = parts.flatMap(
      (part) => rivalsAfter.get(part)?.filter((rival) => !rivalsBefore.get(part)?.includes(rival)) ?? [],
    )
    for (const part of parts) {
      displacers.set(part, [...new Set([...(displacers.get(part) ?? []), ...newRivals])])
    }
  }
  return displacers
}

function addIncludedRoles(roles: ReadonlyMap<string, CanonicalRole>, names: Set<string>): Set<string> {
  // A set's iteration also reaches what is added to it meanwhile.
  for (const name of names) for (const included of roles.get(name)?.includes ?? []) names.add(included)
  return names
}

function admitsFewer(before: CanonicalRole, after: CanonicalRole): boolean {
  const isStricter = before.require.length === 0 || subtractClauses(before.require, after.require).length > 0
  return subtractClauses(before.allow, after.allow).length > 0 || (after.require.length > 0 && isStricter)
}
