import fc from 'fast-check'
import { expect, it } from 'vitest'
import { assess } from '@/lib/policy/assess/assess'
import { profileFromSighting } from '@/lib/policy/assess/profile'
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { rolesWithoutJustInTime } from '@/lib/policy/evaluate/request-eligibility'
import { identityOf, person } from '../../../support/tokens'
import { compile } from './fixtures'

const identity = identityOf(person('lee'))
const GROUPS = ['x@example.com', 'y@example.com', 'z@example.com']
const [X, Y] = GROUPS
const toGrants = (roles) =>
  roles.map((role, index) => ({
    role,
    grantedBy: 'kim',
    expiresAt: null,
    createdAt: `2030-01-0${index + 1}`,
    isBorrowed: index === 0,
  }))

const policy = compile({
  roles: {
    creator: { includes: ['viewer'], allow: [{ group: X }] },
    approver: { allow: [{ group: Y }] },
    lead: { includes: ['creator'] },
  },
  exclusive: [['creator', 'approver']],
})

it.each([
  ['one rule', [X], [], ['creator', 'viewer']],
  ['two rules', [X, Y], [], []],
  ['two rules, and a grant of a role that includes one', [X, Y], ['lead'], []],
  ['a rule and a grant', [Y], ['creator'], ['approver']],
  ['a rule, and a grant of a role that includes the other', [Y], ['lead'], ['approver']],
  ['two grants', [], ['approver', 'creator'], ['approver']],
  ['two grants in the other order', [], ['creator', 'approver'], ['creator', 'viewer']],
  ['a grant, while the group lookup fails', null, ['creator', 'auditor'], ['auditor', 'viewer']],
])('settles exclusive roles that come from %s', (_, groups, granted, roles) => {
  const who = {
    identity,
    groups: groups ?? [],
    absentGroups: groups ? undefined : new Set(),
    grants: toGrants(granted).reverse(),
  }
  expect(heldRolesOf(decide(policy, who))).toEqual(roles)
})

const NAMES = ['a', 'b', 'c', 'd', 'e']
const rule = fc.oneof(
  fc.record({ group: fc.constantFrom(...GROUPS) }),
  fc.constant({ domain: 'example.com' }),
)
const roleOf = (...lower) =>
  fc.record(
    {
      includes: fc.subarray(lower, { maxLength: Math.min(1, lower.length) }),
      allow: fc.array(rule, { maxLength: 1 }),
      require: rule,
    },
    { requiredKeys: ['includes'] },
  )
const files = fc.record({
  roles: fc.record({ a: roleOf(), b: roleOf(), c: roleOf(), d: roleOf('a', 'c'), e: roleOf('b', 'd') }),
  exclusive: fc.subarray(
    [
      ['a', 'b'],
      ['b', 'c'],
      ['a', 'b', 'c'],
    ],
    { minLength: 1 },
  ),
})

it('never gives two exclusive roles, and an outage only withholds roles', () => {
  fc.assert(
    fc.property(files, fc.array(fc.constantFrom(...NAMES), { maxLength: 3 }), (file, granted) => {
      const random = compile(file)
      const grants = toGrants(granted)
      function rolesOf(more) {
        const who = { identity, groups: [], grants, ...more }
        const roles = heldRolesOf(decide(random, who))
        const states = assess(random, profileFromSighting(who), who.grants)
        expect(
          states.flatMap(({ role, state }) => (state === 'held' ? role : [])).sort(),
          'the assessment',
        ).toEqual(roles)
        for (const list of file.exclusive) {
          expect(list.filter((role) => roles.includes(role)).length).toBeLessThan(2)
        }
        expect(roles).toEqual(expect.arrayContaining(rolesWithoutJustInTime(random, who)))
        return { roles, possible: states.flatMap(({ role, state }) => (state === 'not_held' ? [] : role)) }
      }
      const withoutGroups = rolesOf({ absentGroups: new Set() })
      for (const groups of [[], [X], [Y], [X, Y], GROUPS.slice(1), GROUPS]) {
        const { roles } = rolesOf({ groups })
        expect(roles, 'without the database').toEqual(
          expect.arrayContaining(rolesOf({ groups, grants: [] }).roles),
        )
        expect(roles, 'without the groups').toEqual(expect.arrayContaining(withoutGroups.roles))
        expect(withoutGroups.possible, 'what answers 503 and not 403').toEqual(expect.arrayContaining(roles))
      }
    }),
    { seed: 32, numRuns: 400 },
  )
})
