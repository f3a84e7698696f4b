import { isDeepStrictEqual } from 'node:util'
import { quote } from '../model/diagnostics'
import { findRole, type Policy, type PolicyTest } from '../model/policy'

/** Lists the changes to descriptions and tests. They do not affect access, so they are no `PolicyDifference`. */
export function listOtherChanges(before: Policy, after: Policy): string[] {
  const reworded = after.roles.filter(({ name, description }) => {
    const oldRole = findRole(before, name)
    return oldRole && oldRole.description !== description
  })
  const without = (tests: readonly PolicyTest[], others: readonly PolicyTest[]): string[] =>
    tests
      .filter((test) => !others.some((other) => isDeepStrictEqual({ ...other, line: test.line }, test)))
      .map(({ name }) => name)
  const [removed, added] = [without(before.tests, after.tests), without(after.tests, before.tests)]
  return [
    ...removed.map(
      (name) => `The test ${quote(name)} ${added.includes(name) ? 'has changed' : 'was removed'}.`,
    ),
    ...added.filter((name) => !removed.includes(name)).map((name) => `The test ${quote(name)} is new.`),
    ...reworded.map(({ name }) => `The description of the role ${name} has changed.`),
  ]
}
