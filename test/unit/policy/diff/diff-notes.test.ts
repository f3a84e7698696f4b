import { expect, it } from 'vitest'
import { hashPolicy, toCanonicalPolicy } from '@/lib/policy/diff/canonical-policy'
import { listOtherChanges } from '@/lib/policy/diff/diff-notes'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { withTest } from '../policy-texts'

const before = withTest('as: { domain: example.com }, lacks: [pay, boss]')

it.each([
  ['[pay, boss]', '[boss, pay]', []],
  ['tests:', '\ntests:', []],
  ['[pay, boss]', 'pay', ['The test "T" has changed.']],
  ['name: T', 'name: U', ['The test "T" was removed.', 'The test "U" is new.']],
  ['Pays', 'Sends', ['The description of the role pay has changed.']],
])('replacing %j with %j keeps the hash, and is listed as %j', (from, to, changes) => {
  const [old, next] = [parsePolicy(before), parsePolicy(before.replace(from, to))]
  expect(listOtherChanges(old, next)).toEqual(changes)
  expect(hashPolicy(toCanonicalPolicy(next))).toBe(hashPolicy(toCanonicalPolicy(old)))
})
