import { expect, it } from 'vitest'
import { toCanonicalPolicy } from '@/lib/policy/diff/canonical-policy'
import { diffExclusions } from '@/lib/policy/diff/diff-exclusions'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'

const canonical = (exclusive, a = 'allow: [{ domain: example.com }]') =>
  toCanonicalPolicy(
    parsePolicy(`version: 1\nroles: { a: { ${a} }, b: {}, c: {} }\nexclusive: [${exclusive}]`),
  )

it.each([
  ['the order', canonical('[b, a]'), []],
  ['removing the pair', canonical(''), [[true, /can now hold the role a together with b/]]],
  ['taking a rule from one role', canonical('[a, b]', ''), [[true, /Fewer people get a.*role b/]]],
  [
    'a third role in the list',
    canonical('[a, b, c]'),
    [
      [false, /role a together with c/],
      [false, /role b together with c/],
    ],
  ],
  // A grant of a, which kept a later grant of b from counting, may now lose to c.
  [
    'a second pair that shares a role',
    canonical('[a, b], [a, c]'),
    [
      [false, /role a together with c/],
      [true, /Fewer people get a.*role b/],
    ],
  ],
])('a change to an exclusive pair: %s', (_, after, expected) => {
  expect(diffExclusions(canonical('[a, b]'), after).map(({ widens, message }) => [widens, message])).toEqual(
    expected.map(([widens, message]) => [widens, expect.stringMatching(message)]),
  )
})
