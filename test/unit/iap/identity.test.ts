import { expect, it } from 'vitest'
import { labelOf, parseIdentity } from '@/lib/iap/identity'
import { CORP_DEVICE, external, identityOf, person, workforce } from '../../support/tokens'

const saml = {
  name: 'Zoë 李',
  email_verified: true,
  firebase: {
    sign_in_provider: 'saml.corp',
    tenant: 'acme-1',
    sign_in_attributes: { role: 'admin', group: ['a', 'b'], on: true, level: 7 },
  },
}

it('reads a Google account', () => {
  expect(identityOf(person('kim', { google: { access_levels: [CORP_DEVICE], device_id: 'd1' } }))).toEqual({
    source: 'google',
    subject: 'accounts.google.com:kim',
    email: 'kim@example.com',
    emailVerified: true,
    name: null,
    domain: 'example.com',
    accessLevels: [CORP_DEVICE],
    deviceId: 'd1',
    provider: null,
    tenant: null,
    attributes: {},
    principal: null,
    customClaims: {},
  })
})

it.each([
  ['an object', saml],
  ['a string', JSON.stringify(saml)],
])('reads gcip as %s', (_, gcip) => {
  const prefix = 'securetoken.google.com/demo/acme-1:'
  const claims = {
    sub: `${prefix}uid`,
    email: `${prefix}zoe@example.com`,
    gcip,
    additional_claims: { group: ['b', 'c'] },
  }
  expect(identityOf(claims)).toMatchObject({
    source: 'identity_platform',
    email: 'zoe@example.com',
    emailVerified: true,
    name: 'Zoë 李',
    domain: 'example.com',
    provider: 'saml.corp',
    tenant: 'acme-1',
    attributes: { role: ['admin'], group: ['a', 'b', 'c'], on: ['true'], level: ['7'] },
  })
})

it.each([
  [
    'a consumer account with a company email',
    person('kim', { hd: undefined }),
    { domain: null, emailVerified: true },
  ],
  [
    'the domain from hd rather than from the email',
    person('kim', { hd: 'corp.example.com' }),
    { domain: 'corp.example.com' },
  ],
  [
    'workforce federation',
    {
      sub: 'sts.google.com:A',
      email: 'r@Partner.example.com',
      hd: 'example.com',
      workforce_identity: { workforce_pool_name: 'pool' },
    },
    { source: 'workforce', emailVerified: true, domain: 'partner.example.com', provider: 'pool' },
  ],
  ['a pool without emails', { sub: 'sts.google.com:A' }, { email: null, domain: null }],
  [
    'an unverified email',
    external('m@example.com', { email_verified: false }),
    { email: 'm@example.com', emailVerified: false, domain: null },
  ],
  [
    'email_verified as false if it is the text "true"',
    external('m@example.com', { email_verified: 'true' }),
    { emailVerified: false },
  ],
  [
    'an email whose prefix lacks the tenant',
    { ...external('m@example.com'), sub: 'securetoken.google.com/demo/t:u' },
    { email: 'm@example.com' },
  ],
  ['a tenant from the prefix', { sub: 'securetoken.google.com/p/t-1:u' }, { tenant: 't-1' }],
  [
    'a colon in the user id',
    { ...external('m@example.com'), sub: 'securetoken.google.com/demo:a:b' },
    { email: 'm@example.com' },
  ],
  [
    'a colon in the email',
    external('x:kim@example.com', { email_verified: true }),
    { email: 'x:kim@example.com' },
  ],
  [
    'a domain-scoped project',
    {
      sub: 'securetoken.google.com/example.com:app/t:u',
      email: 'securetoken.google.com/example.com:app/t:m@example.com',
    },
    { email: 'm@example.com', tenant: 't' },
  ],
  [
    'a subject with an unknown prefix as unverified',
    { ...person('kim'), sub: 'accounts.google.com.example:1' },
    { source: 'unknown', emailVerified: false, domain: null },
  ],
  [
    'nothing from gcip on a Google account',
    person('kim', { gcip: saml }),
    { provider: null, tenant: null, name: null },
  ],
])('reads %s', (_, claims, expected) => {
  expect(identityOf(claims)).toMatchObject(expected)
})

it('reads claims of an unexpected shape as absent, and names them', () => {
  const claims = {
    email: 5,
    gcip: '{"broken',
    google: { access_levels: CORP_DEVICE },
    additional_claims: { role: [{}] },
  }
  const { identity, unreadable } = parseIdentity('securetoken.google.com/demo:u', claims)
  expect(identity).toMatchObject({ email: null, emailVerified: false, accessLevels: [] })
  expect(identity.attributes).toEqual({})
  expect(unreadable.toSorted()).toEqual(['additional_claims.role', 'email', 'gcip', 'google.access_levels'])
})

it('keeps an attribute named __proto__ as data', () => {
  const { attributes } = identityOf(person('kim', { additional_claims: JSON.parse('{"__proto__":["x"]}') }))
  expect(Object.entries(attributes)).toEqual([['__proto__', ['x']]])
})

it('reads a principal from workforce tokens only', () => {
  const claims = workforce('staff', 'kim')
  expect(identityOf(claims).principal).toBe(claims.workforce_identity.iam_principal)
  expect(identityOf({ ...claims, sub: 'accounts.google.com:1' }).principal).toBeNull()
})

it('reads custom claims, and none that the person or Identity Platform sets', () => {
  const gcip = { ...saml, picture: 'p', user_id: 'u', iat: 1, admin: true, desks: ['a', 7] }
  expect(identityOf(external('z@example.com', gcip)).customClaims).toEqual({
    admin: ['true'],
    desks: ['a', '7'],
  })
  expect(identityOf(person('kim', { gcip })).customClaims).toEqual({})
})

it.each([
  ['kim@example.com', person('kim')],
  ['kim@example.com (unverified)', external('kim@example.com')],
  ['Kim Lee (unverified)', { sub: 'securetoken.google.com/p:1', gcip: { name: 'Kim Lee\u202e' } }],
  ['securetoken.google.com/p:1', { sub: 'securetoken.google.com/p:1', gcip: { name: ' ' } }],
])('shows a person as %s', (label, claims) => {
  expect(labelOf(identityOf(claims))).toBe(label)
})
