import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { toCanonicalPolicy } from '@/lib/policy/diff/canonical-policy'
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { EMPTY_POLICY_TEXT, parsePolicy } from '@/lib/policy/parse/parse-policy'
import { identityOf, person } from '../support/tokens'

const starter = readFileSync('policy.example.yaml', 'utf8')
const canonical = (text) => toCanonicalPolicy(parsePolicy(text))

it('the starter policy gives nobody a role, and does not lock the first admin out', () => {
  expect(canonical(starter)).toEqual(canonical(EMPTY_POLICY_TEXT))
  const firstAdmin = { identity: identityOf(person('you')), groups: [], grants: [] }
  expect(heldRolesOf(decide(parsePolicy(starter, ['you@example.com']), firstAdmin))).toContain('admin')
})

it('with all its comments switched on, the starter policy gives the built-in roles as the demo’s does', () => {
  const switchedOn = starter.slice(starter.indexOf('version: 1')).replace(/^( *)# /gm, '$1')
  const builtInPart = (text) => {
    const { roles, deny } = canonical(text)
    return { roles: roles.filter(([name]) => ['viewer', 'auditor', 'admin'].includes(name)), deny }
  }
  expect(builtInPart(switchedOn)).toEqual(builtInPart(readFileSync('policy.demo.yaml', 'utf8')))
  expect(parsePolicy(switchedOn)).toMatchObject({
    exclusive: [['payout_creator', 'payout_approver']],
    tests: [{ has: ['viewer', 'payout_creator'] }],
  })
})
