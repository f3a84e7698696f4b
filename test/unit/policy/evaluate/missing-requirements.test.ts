import { expect, it } from 'vitest'
import { groupCouldGiveRole } from '@/lib/policy/evaluate/held-roles'
import { person } from '../../../support/tokens'
import { examplePolicy, somebody } from './fixtures'

it.each([
  ['could give a role that has a rule for a group', 'lee', 'auditor', true],
  ['could not give a role that no group leads to', 'lee', 'admin', false],
  ['could not give a role to a denied person', 'former', 'auditor', false],
])('a group %s', (_, name, role, expected) => {
  expect(groupCouldGiveRole(examplePolicy, somebody(person(name)), role)).toBe(expected)
})
