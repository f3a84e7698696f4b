import { describe, expect, it } from 'vitest'
import { explain } from '@/lib/policy/wording/explain'
import { CORP_DEVICE, external, onCorpDevice, person } from '../../../support/tokens'
import { compile, examplePolicy, signedInWith, somebody } from '../evaluate/fixtures'

const explainRole = (who, role, policy = examplePolicy) =>
  explain(policy, who).find((each) => each.role === role)

it.each([
  [
    'the rule that gives a role, and its line',
    somebody(person('kim', onCorpDevice)),
    'admin',
    /^Given by the rule for email kim@example.com \(line \d+\)\.$/,
  ],
  [
    'the role that includes another',
    somebody(person('kim', onCorpDevice)),
    'auditor',
    /^Included in admin\.$/,
  ],
  [
    'the group that gives a role',
    somebody(person('ana'), ['security@example.com']),
    'auditor',
    /group security@example.com/,
  ],
  [
    'the access level that a role also requires',
    somebody(person('sam')),
    'admin',
    /^The access level corp_device is missing\. With it, the rule for email sam@example.com \(line \d+\) would give this role\.$/,
  ],
  [
    'the person who granted a role',
    somebody(person('lee'), [], ['auditor']),
    'auditor',
    /^Granted by kim@example.com\.$/,
  ],
  [
    'the rule that denies a person',
    somebody(person('former')),
    'viewer',
    /^Every role is denied by the rule for email former@example.com/,
  ],
  [
    'the condition that a partly matching rule still needs',
    somebody(external('z@example.com', signedInWith('oidc.x', { role: 'admin' }))),
    'admin',
    /also needs a matching provider, and admin also requires the access level corp_device\.$/,
  ],
  [
    'the unverified email that keeps a person from a role',
    somebody(external('m@example.com')),
    'viewer',
    /^The email is not verified\.$/,
  ],
  [
    'what a person needs when no rule matches',
    somebody(person('lee')),
    'admin',
    /^No rule for this role matches the account’s email or attribute “role”\.$/,
  ],
])('names %s', (_, who, role, reason) => {
  expect(explainRole(who, role).reason).toMatch(reason)
})

it('says that a role is possible while a group that would give it has not been looked up', () => {
  expect(explainRole({ ...somebody(person('lee')), absentGroups: new Set() }, 'auditor')).toMatchObject({
    held: false,
    isPossible: true,
    reason: expect.not.stringContaining('security@'),
  })
})

describe('the nearest way to a role that is not held', () => {
  const [a, b, c] = ['a', 'b', 'c'].map((name) => `accessPolicies/1/accessLevels/${name}`)

  it('leads through a role that includes it', () => {
    expect(explainRole(somebody(person('sam')), 'auditor')).toMatchObject({
      role: 'auditor',
      held: false,
      reason: expect.stringMatching(
        /^The access level corp_device is missing\. With it, the rule for email sam@example.com \(line \d+\) would give the role admin, which includes auditor\.$/,
      ),
      nextStep: 'Sign in from a device or network that has corp_device.',
      missingAccessLevels: [CORP_DEVICE],
    })
  })

  it('leads through a grant', () => {
    expect(explainRole(somebody(person('lee'), [], ['admin']), 'auditor').reason).toContain(
      'With it, the grant from kim@example.com would give the role admin, which includes auditor.',
    )
  })

  it.each([
    ['both of two access levels', { allow: [{ accessLevel: a }], require: { accessLevel: b } }, 'a and b'],
    [
      'either of two access levels',
      { allow: [{ source: 'google' }], require: { accessLevel: [a, b] } },
      'a or b',
    ],
  ])('names %s, and no other', (_, ops, names) => {
    const policy = compile({ roles: { ops, other: { allow: [{ accessLevel: c }] } } })
    expect(explainRole(somebody(person('lee')), 'ops', policy)).toMatchObject({
      reason: expect.stringContaining(names),
      nextStep: `Sign in from a device or network that has ${names}.`,
      missingAccessLevels: [a, b],
    })
  })

  it('names an unverified email together with an access level, but not the rule for that email', () => {
    expect(explainRole(somebody(external('kim@example.com')), 'admin')).toMatchObject({
      reason: 'The email is not verified, and the access level corp_device is missing.',
      nextStep:
        'Verify the email with the sign-in provider, then sign in again from a device or network that has corp_device.',
    })
  })

  it('names an unmet requirement of an including role, but not its value', () => {
    const policy = compile({
      roles: { admin: { allow: [{ source: 'google' }], require: { domain: 'x.example' } } },
    })
    expect(explainRole(somebody(person('lee')), 'viewer', policy).reason).toBe(
      'The rule for source google (line 1) would give the role admin, which includes viewer, but admin also requires a matching domain.',
    )
  })

  it.each([
    ['whom no rule matches', somebody(person('lee'))],
    ['who is denied', somebody(person('former'), [], ['admin'])],
    ['whose email would not help if it were verified', somebody(external('lee@example.com'))],
    ['who holds the role', somebody(person('kim', onCorpDevice))],
  ])('has no next step for somebody %s', (_, who) => {
    expect(explainRole(who, 'admin')).not.toHaveProperty('nextStep')
  })
})
