import { expect, it } from 'vitest'
import { listOtherChanges } from '@/lib/policy/diff/diff-notes'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { exampleYaml, normalize, withTest } from '../policy-texts'

it('normalizing a normalized policy changes nothing', () => {
  expect(normalize(normalize(exampleYaml))).toBe(normalize(exampleYaml))
})

it('a normalized policy keeps its descriptions, exclusions and tests', () => {
  const text = withTest(
    'as: { group: [top@example.com, fin@example.com], attribute: { b: 007, a: x } }, has: pay',
  )
  const [policy, normalized] = [parsePolicy(text), parsePolicy(normalize(text))]
  expect(normalized.exclusive).toEqual([['pay', 'approve']])
  expect(listOtherChanges(policy, normalized)).toEqual([])
})
