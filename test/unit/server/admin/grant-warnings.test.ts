import { describe, expect, it } from 'vitest'
import { findNewGrantWarnings, findRevocationWarnings } from '@/lib/server/admin/people/grant-warnings'
import { CORP_DEVICE, external, onCorpDevice, person } from '../../../support/tokens'
import { compile, somebody } from '../../policy/evaluate/fixtures'

describe('a new grant', () => {
  const policy = compile({
    roles: {
      admin: { require: { accessLevel: CORP_DEVICE } },
      staff: { require: { domain: 'example.com' } },
      payroll: { require: { group: 'hr@example.com' } },
      lead: { includes: ['payroll'] },
    },
    deny: [{ email: 'former@example.com' }, { domain: 'rival.example' }, { source: 'identity_platform' }],
  })
  const [lee, former] = [somebody(person('lee')), somebody(person('former'))]
  const NEEDS_IAP = /need access to IAP/

  it.each([
    ['somebody who has signed in', 'viewer', 'lee@example.com', [lee], []],
    ['somebody who met `require`', 'admin', 'lee@example.com', [somebody(person('lee', onCorpDevice))], []],
    ['somebody who is denied', 'admin', 'former@example.com', [former], [/^The policy denies former@/]],
    [
      'somebody who did not meet `require`',
      'admin',
      'lee@example.com',
      [lee],
      [/role admin.*corp_device.*last visit/],
    ],
    [
      'somebody outside an included role’s group',
      'lead',
      'lee@example.com',
      [lee],
      [/included role payroll.*hr@/],
    ],
    [
      'an email with two accounts, of which one is denied',
      'viewer',
      'lee@example.com',
      [lee, somebody(external('lee@example.com', { email_verified: true }))],
      [/denies lee@example.com \(account ID securetoken/],
    ],
    ['a newcomer whose email meets `require`', 'staff', 'new@example.com', [], [NEEDS_IAP]],
    [
      'a newcomer who may not meet `require`',
      'admin',
      'new@example.com',
      [],
      [/corp_device.*not yet known/, NEEDS_IAP],
    ],
    ['a newcomer whose email is denied', 'viewer', 'former@example.com', [], [/denies/, NEEDS_IAP]],
    ['a newcomer whose domain is denied', 'viewer', 'new@rival.example', [], [/denies/, NEEDS_IAP]],
  ])('to %s has the warnings that apply', (_, role, email, accounts, patterns) => {
    expect(findNewGrantWarnings(policy, { role, email, subject: null, holder: email }, accounts)).toEqual(
      patterns.map((pattern) => expect.stringMatching(pattern)),
    )
  })
})

describe('a revocation', () => {
  const grant = (role, more) => ({ role, email: 'kim@example.com', subject: null, expiresAt: null, ...more })
  const expiring = { expiresAt: '2999-01-01T00:00:00.000Z' }

  it.each([
    ['the only grant of admin', grant('admin'), [], [/nobody will be admin\./]],
    ['the only grant of admin, which expires', grant('admin', expiring), [], [/nobody will be admin\./]],
    [
      'the last grant of admin that is not just-in-time',
      grant('admin'),
      [grant('admin', { ...expiring, isBorrowed: true })],
      [/nobody will be admin\./],
    ],
    [
      'the last grant of admin without an expiry',
      grant('admin'),
      [grant('admin', expiring)],
      [/have expired/],
    ],
    ['one of two grants of admin', grant('admin'), [grant('admin')], []],
    ['another role while nobody is admin', grant('viewer'), [], []],
  ])('of %s has the warnings that apply', (_, revoked, remaining, patterns) => {
    expect(findRevocationWarnings(compile({}), [revoked, ...remaining], remaining)).toEqual(
      patterns.map((pattern) => expect.stringMatching(pattern)),
    )
  })
})
