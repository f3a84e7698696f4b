import fc from 'fast-check'
import { expect, it } from 'vitest'
import { hashPolicy, toCanonicalPolicy } from '@/lib/policy/diff/canonical-policy'
import { diffPolicies } from '@/lib/policy/diff/diff-policies'
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { approvableRoles, requestableRoles } from '@/lib/policy/evaluate/request-eligibility'
import { directGrantLimit } from '@/lib/policy/model/policy'
import {
  grantOf,
  IDENTITIES,
  LEVEL_SETS,
  parseData,
  policyFile,
  ROLES,
  withLevels,
} from '../generated-policies'

const differences = (...policies) => diffPolicies(...policies.map(toCanonicalPolicy))

/** One part of a file is replaced by the same part of another, so that no second change hides the first. */
const neighbours = fc
  .tuple(
    policyFile,
    policyFile,
    fc.constantFrom('deny', 'exclusive', ...ROLES),
    fc.constantFrom(
      'allow',
      'require',
      'includes',
      'directGrants',
      'request',
      'request.allow',
      'request.approvals',
      'request.approvers',
      'request.maxDuration',
    ),
  )
  .map(([one, other, role, part]) => {
    const copy = structuredClone(one)
    const [key, inner] = part.split('.')
    const [to, from] = [copy.roles[role], other.roles[role]]
    if (role in copy) copy[role] = other[role]
    else if (!to || !from) copy.roles[role] = from
    else if (inner && to.request && from.request) to.request[inner] = from.request[inner]
    else to[key] = from[key]
    return [parseData(one), parseData(copy)]
  })

it('reports a widening whenever anybody gains a role, or an easier way to get one', () => {
  const everybody = IDENTITIES.flatMap((identity) =>
    LEVEL_SETS.flatMap((levels) =>
      [[], ['ops@example.com']].flatMap((groups) =>
        [[], ...ROLES.map((role) => [grantOf(role)])].map((grants) =>
          withLevels({ identity, groups, grants }, levels),
        ),
      ),
    ),
  )
  const isMore = (after, before) => after.some((each) => !before.includes(each))
  let widenings = 0
  fc.assert(
    fc.property(neighbours, ([old, next]) => {
      const found = differences(old, next)
      expect(found.length === 0).toBe(
        hashPolicy(toCanonicalPolicy(old)) === hashPolicy(toCanonicalPolicy(next)),
      )
      expect(found).toEqual(found.toSorted((a, b) => b.widens - a.widens))
      if (found.some(({ widens }) => widens)) return void widenings++
      for (const { name } of next.roles) {
        expect(directGrantLimit(next, name) ?? Infinity).toBeLessThanOrEqual(
          directGrantLimit(old, name) ?? Infinity,
        )
      }
      const personWhoGains = everybody.find(
        (who) =>
          isMore(heldRolesOf(decide(next, who)), heldRolesOf(decide(old, who))) ||
          isMore(approvableRoles(next, who), approvableRoles(old, who)) ||
          requestableRoles(next, who).some(
            (now) =>
              !requestableRoles(old, who).some(
                (was) =>
                  was.role === now.role && was.approvals <= now.approvals && was.maxMinutes >= now.maxMinutes,
              ),
          ),
      )
      expect(personWhoGains).toBeUndefined()
    }),
    { seed: 18, numRuns: 500 },
  )
  expect(widenings).toBeGreaterThan(80)
})

it('says what changed in plain sentences, widenings first', () => {
  const breakGlass = (allow) => ({ allow: [allow], approvals: 0 })
  const before = parseData({
    version: 1,
    roles: {
      admin: { allow: [{ email: 'kim@example.com' }], request: breakGlass({ group: 'ops@example.com' }) },
      pay: { directGrants: 'none' },
    },
  })
  const after = parseData(
    {
      version: 1,
      roles: { admin: { request: breakGlass({ domain: 'example.com' }) }, pay: { directGrants: '30d' } },
      deny: [{ email: 'x@example.com' }],
    },
    ['out@other.example'],
  )
  expect(differences(before, after)).toMatchObject([
    {
      role: 'admin',
      widens: true,
      message: 'A rule now gives the role admin to anybody whose email is out@other.example.',
    },
    {
      role: 'admin',
      widens: true,
      message:
        'A rule now lets anybody whose domain is example.com get the role admin through emergency access (break-glass).',
    },
    {
      role: 'pay',
      widens: true,
      message:
        'An admin can now grant the role pay for at most 30 days. Previously an admin could grant it only through a request.',
    },
    {
      role: 'admin',
      widens: false,
      message: 'A rule no longer gives the role admin to anybody whose email is kim@example.com.',
    },
    {
      role: 'admin',
      widens: false,
      message: 'A rule no longer lets anybody whose group is ops@example.com request the role admin.',
    },
    { role: null, widens: false, message: 'The policy now denies anybody whose email is x@example.com.' },
  ])
})

it('names the one email added to a list of 10,000, and shortens a list of 10,000 added emails', () => {
  const listing = (count) =>
    parseData({
      version: 1,
      roles: { viewer: { allow: [{ email: Array.from({ length: count }, (_, i) => `p${i}@example.com`) }] } },
    })
  const [many, more] = [listing(10_000), listing(10_001)]
  expect(differences(many, more)).toMatchObject([
    { message: expect.stringMatching(/email is p10000@example.com.$/) },
  ])
  expect(differences(listing(1), more)).toMatchObject([
    { message: expect.stringMatching(/^.{100,400} or 9990 more.$/) },
  ])
})

it('describes a new role’s limits together with the role, and not as less access', () => {
  const payroll = { directGrants: '30d', require: { domain: 'example.com' } }
  expect(differences(parseData({ version: 1 }), parseData({ version: 1, roles: { payroll } }))).toMatchObject(
    [
      {
        widens: true,
        message: expect.stringContaining(
          'The policy now has the role payroll, which requires that domain is example.com. An admin can grant it for at most 30 days.',
        ),
      },
    ],
  )
})

it('gives the full names of access levels that differ only in their policy’s number', () => {
  const requiring = (accessLevel) => parseData({ version: 1, roles: { admin: { require: { accessLevel } } } })
  const [before, after] = [1, 2].map((number) => `accessPolicies/${number}/accessLevels/corp`)
  expect(differences(requiring(before), requiring(after))).toMatchObject([
    {
      role: 'admin',
      widens: true,
      message: `The role admin now requires that access level is ${after}. Previously it required that access level is ${before}.`,
    },
  ])
})

it('tells apart two attributes whose name and value join to the same words', () => {
  const allowing = (attribute) => parseData({ version: 1, roles: { admin: { allow: [{ attribute }] } } })
  expect(differences(allowing({ a: 'b c' }), allowing({ 'a b': 'c' }))).toMatchObject([
    { widens: true },
    { widens: false },
  ])
})
