import { isDeepStrictEqual } from 'node:util'
import { quote } from '../model/diagnostics'
import { findRole, TEST_ASSERTIONS, type Policy, type PolicyTest } from '../model/policy'

/** Lists the changes to descriptions and tests. They do not affect access, so they are no `PolicyDifference`. */
export function listOtherChanges(before: Policy, after: Policy): string[] {
  const reworded = after.roles.filter(({ name, description }) => {
    const oldRole = findRole(before, name)
    return oldRole && oldRole.description !== description
  })
  const without = (tests: readonly PolicyTest[], others: readonly PolicyTest[]): string[] =>
    tests
      .filter(
        (test) =>
          !others.some(
            (other) => other.name === test.name && isDeepStrictEqual(toMeaning(other), toMeaning(test)),
          ),
      )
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

/** Leaves out the test's line, and the order of its lists. */
function toMeaning(test: PolicyTest): unknown[] {
  return [new Set(test.as), ...TEST_ASSERTIONS.map((key) => new Set(test[key]))]
}
