import { expect, it } from 'vitest'
import { createReviewBuilder } from '@/lib/policy/analysis/review-rows'
import { CORP_DEVICE, external, identityOf, person } from '../../../support/tokens'
import { parseData } from '../generated-policies'

const FINANCE = 'finance@example.com'
const visitOf = (claims, more) => ({
  identity: identityOf(claims),
  groups: [],
  absentGroups: new Set(),
  grants: [],
  lastSeenAt: new Date(0),
  isOffboarded: false,
  ...more,
})

/** Returns the rows of the role billing, each as "person kind flags". */
function review(billing, { visits = [], deny = [], grants = [], offboardedNames = [] } = {}) {
  const policy = parseData({ version: 1, roles: { billing }, deny })
  const builder = createReviewBuilder({ policy, grants, offboardedNames: new Set(offboardedNames), now: 0 })
  return [...visits.flatMap(builder.addPerson), ...[...builder.listOthers()].flat()]
    .filter(({ role }) => role === 'billing')
    .map(({ person, lastSeen, standing, flags }) =>
      `${person}${lastSeen ? '' : ' (no visit)'} ${standing} ${flags}`.trim(),
    )
}

it.each([
  ['a rule', { allow: [{ email: 'sam@example.com', group: FINANCE }] }],
  ['a require rule', { allow: [{ email: 'sam@example.com' }], require: { group: FINANCE } }],
])('treats a group in %s as possible until it has been looked up', (_, billing) => {
  const after = (lookup) => review(billing, { visits: [visitOf(person('sam'), lookup)] })
  expect({
    neverLookedUp: after({}),
    member: after({ groups: [FINANCE] }),
    noMember: after({ absentGroups: new Set([FINANCE]) }),
  }).toEqual({
    neverLookedUp: ['sam@example.com conditional'],
    member: ['sam@example.com holds'],
    noMember: [],
  })
})

it('keeps the row of an email when an account of another source signs in with it', () => {
  const visits = [visitOf(external('pat@example.com', { email_verified: true }))]
  expect(review({ allow: [{ email: 'pat@example.com', source: 'google' }] }, { visits })).toEqual([
    'pat@example.com (no visit) holds',
  ])
})

it('keeps the row of an email whose former holder is denied by subject, whatever that holder’s groups', () => {
  const visits = [visitOf(person('pat'), { absentGroups: new Set([FINANCE]) })]
  const deny = [{ subject: 'accounts.google.com:pat' }]
  expect(review({ allow: [{ email: 'pat@example.com', group: FINANCE }] }, { visits, deny })).toEqual([
    'pat@example.com (no visit) holds',
  ])
})

it('lists an email once if its account qualifies, and never if the email is denied', () => {
  const billing = { allow: [{ email: ['pat@example.com', 'bo@example.com'] }] }
  expect(review(billing, { visits: [visitOf(person('pat'))], deny: [{ email: 'bo@example.com' }] })).toEqual([
    'pat@example.com holds',
  ])
})

it('flags an offboarded person whom a broad rule admits, and an offboarded email that never signed in', () => {
  const billing = { allow: [{ domain: 'example.com' }, { email: 'new@other.example' }] }
  const visits = [visitOf(person('zoe'), { isOffboarded: true })]
  expect(review(billing, { visits, offboardedNames: ['new@other.example'] })).toEqual([
    'zoe@example.com holds offboarded',
    'new@other.example (no visit) holds offboarded',
    '(no visit) open_rule',
  ])
})

it('lists a leaver for a group that was never looked up for them, and anybody else only by the group’s row', () => {
  const visits = [visitOf(person('zoe'), { isOffboarded: true }), visitOf(person('sam'))]
  expect(review({ allow: [{ group: FINANCE }] }, { visits })).toEqual([
    'zoe@example.com conditional offboarded',
    '(no visit) open_rule',
  ])
})

it('lists an Identity Platform user who could get a granted role by choosing another provider', () => {
  const claims = external('pat@example.com', {
    email_verified: true,
    firebase: { sign_in_provider: 'password' },
  })
  const grants = [{ role: 'billing', email: null, subject: claims.sub, grantedBy: 'kim', expiresAt: null }]
  expect(
    review({ require: { provider: 'saml.corp' } }, { grants, visits: [visitOf(claims, { grants })] }),
  ).toEqual(['pat@example.com conditional'])
})

const hourLongGrant = (subject) => ({
  role: 'billing',
  email: null,
  subject,
  grantedBy: 'kim',
  expiresAt: '1970-01-01T01:00:00.000Z',
})

it('does not let one account’s short grant hide the lasting rule for another account with the email', () => {
  const claims = external('pat@example.com', { email_verified: true })
  const visits = [visitOf(claims, { grants: [hourLongGrant(claims.sub)] })]
  expect(review({ allow: [{ email: 'pat@example.com', source: 'google' }] }, { visits })).toEqual([
    'pat@example.com holds',
    'pat@example.com (no visit) holds',
  ])
})

it('says so if a conditional rule outlasts the grant by which a role is held', () => {
  const policy = parseData({
    version: 1,
    roles: { billing: { allow: [{ email: 'sam@example.com', accessLevel: CORP_DEVICE }] } },
  })
  const builder = createReviewBuilder({ policy, grants: [], offboardedNames: new Set(), now: 0 })
  expect(
    builder.addPerson(visitOf(person('sam'), { grants: [hourLongGrant(person('sam').sub)] })),
  ).toMatchObject([
    {
      standing: 'holds',
      why: expect.stringMatching(/^Granted by kim until .* lasts longer\. .*corp_device\.$/),
    },
  ])
})
