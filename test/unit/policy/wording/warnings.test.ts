import { describe, expect, it } from 'vitest'
import { profileFromName, profileFromSighting } from '@/lib/policy/assess/profile'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { describeRemainingAccess, warnOfGrant } from '@/lib/policy/wording/warnings'
import { toText } from '@/lib/util/phrase'
import { CORP_DEVICE, external, onCorpDevice, person } from '../../../support/tokens'
import { compile, somebody } from '../evaluate/fixtures'

const visitor = (claims, granted) => {
  const who = somebody(claims, [], granted)
  return {
    name: who.identity.email,
    profile: profileFromSighting(who),
    grants: who.grants,
    hasSignedIn: true,
  }
}
const newcomer = (name, options) => ({
  name,
  profile: profileFromName(name, options),
  grants: [],
  hasSignedIn: false,
})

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
  const lee = visitor(person('lee'))
  const invited = (email) => newcomer(email, { assumesDomain: true })

  it.each([
    ['somebody who has signed in', 'viewer', lee, []],
    ['somebody who met `require`', 'admin', visitor(person('lee', onCorpDevice)), []],
    ['somebody who is denied', 'admin', visitor(person('former')), [/^The policy denies former@/]],
    ['somebody who did not meet `require`', 'admin', lee, [/role admin.*corp_device.*last visit/]],
    ['somebody outside an included role’s group', 'lead', lee, [/included role payroll.*hr@/]],
    [
      'somebody who has a grant of it already',
      'viewer',
      visitor(person('lee'), ['viewer']),
      [/another grant/],
    ],
    ['a newcomer whose email meets `require`', 'staff', invited('new@example.com'), []],
    [
      'a newcomer who may not meet `require`',
      'admin',
      invited('new@example.com'),
      [/corp_device.*not yet known/],
    ],
    ['a newcomer whose email is denied', 'viewer', invited('former@example.com'), [/denies/]],
    ['a newcomer whose domain is denied', 'viewer', invited('new@rival.example'), [/denies/]],
  ])('to %s has the warnings that apply', (_, role, holder, patterns) => {
    expect(warnOfGrant(policy, holder, role).map(toText)).toEqual(
      patterns.map((pattern) => expect.stringMatching(pattern)),
    )
  })
})

describe('what remains after an offboarding', () => {
  const POLICY = `version: 1
roles:
  admin: { allow: [{ attribute: { team: platform } }] }
  viewer: { allow: [{ domain: example.com }, { domain: other.example }] }
  billing: { request: { allow: [{ email: zoe@example.com }, { domain: example.com }] } }
`
  const claims = { email_verified: true, firebase: { sign_in_attributes: { team: 'platform' } } }
  const zoe = visitor(external('zoe@example.com', claims))
  const describeFor = (text, holder) =>
    describeRemainingAccess(parsePolicy(text), [holder]).map(toText).sort()
  const REQUEST = 'A rule (line 5) names zoe@example.com, and lets them request the role billing.'

  it('states the rules that match a person who has signed in', () => {
    expect(describeFor(POLICY, zoe)).toEqual([
      'A rule (line 3) matches anybody whose attribute “team” is platform, and gives the role admin.',
      'A rule (line 4) matches anybody whose domain is example.com, and gives the role viewer.',
      REQUEST,
    ])
  })

  it('says of an email that never signed in only that a broad rule may match it', () => {
    expect(describeFor(POLICY, newcomer('zoe@example.com'))).toEqual([
      'A rule (line 3) may match them. It is for anybody whose attribute “team” is platform, and gives the role admin.',
      'A rule (line 4) may match them. It is for anybody whose domain is example.com, and gives the role viewer.',
      REQUEST,
    ])
  })

  it('has no rule for a person whom the policy denies', () => {
    expect(describeFor(`${POLICY}deny: [{ email: zoe@example.com }]`, zoe)).toEqual([])
  })
})
