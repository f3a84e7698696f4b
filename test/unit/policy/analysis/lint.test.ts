import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { lintPolicy } from '@/lib/policy/analysis/lint'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'

const POOL = 'iam.googleapis.com/locations/global/workforcePools/staff'
const warningsIn = (text) => lintPolicy(parsePolicy(text)).map(({ line, message }) => `${line}: ${message}`)
/** Each of these puts a rule on line 5: under allow, deny or require. */
const PLACES = [
  (rule) => `version: 1\nroles:\n  admin:\n    allow:\n      - ${rule}`,
  (rule) => `version: 1\n\n\ndeny:\n  - ${rule}`,
  (rule) => `version: 1\nroles:\n  admin:\n\n    require: ${rule}`,
]

it.each([
  ['{ subject: 108765432109876540001 }', /Write accounts.google.com:108765432109876540001/],
  ['{ subject: [accounts.google.com:1, 2] }', /"2"/],
  ['{ subject: kim@example.com }', /under "email"/],
  ['{ subject: "user:kim@example.com" }', /under "email"/],
  ['{ subject: "accounts.google.com:kim@example.com" }', /under "email"/],
  ['{ subject: "accounts.google.com:*" }', /Wildcards are not supported/],
  ['{ subject: Zq81LmN4xT }', /whole account ID/],
  [`{ subject: "principalSet://${POOL}/*" }`, /"provider" for a whole pool/],
  [`{ subject: "principal://${POOL}/kim" }`, /POOL\/subject\/NAME/],
  [`{ provider: "//${POOL}/providers/okta" }`, /only the pool ID: staff/],
  ['{ provider: Staff }', /lower case/],
  ['{ provider: facebook }', /facebook\.com/],
  ['{ provider: staff, attribute: { team: audit } }', /Workforce tokens carry no attributes/],
  ['{ provider: locations/global/workforcePools/staff, attribute: { team: audit } }', /no attributes/],
  ['{ source: workforce, attribute: { team: audit } }', /no attributes/],
  [`{ subject: "principal://${POOL}/subject/kim", provider: others }`, /one provider or pool/],
  ['{ source: google, claim: { admin: true } }', /applies only to Identity Platform/],
  ['{ source: google, tenant: acme }', /a rule for each kind/],
  ['{ source: google, domain: gmail.com }', /never match/],
  ['{ claim: { name: Kim } }', /cannot match/],
  ['{ domain: demo.iam.gserviceaccount.com }', /under "email"/],
  ['{ tenant: projects/p/tenants/acme }', /only the tenant ID/],
  ['{ accessLevel: accessPolicies/POLICY/accessLevels/corp }', /number/],
])('warns of the rule %s, with its line and a suggestion', (rule, suggestion) => {
  for (const place of PLACES) {
    expect(warningsIn(place(rule))).toEqual([expect.stringMatching(new RegExp(`^5: .*${suggestion.source}`))])
  }
})

it.each([
  '{ group: a@example.com, provider: saml.corp }',
  '{ provider: staff }\n    require: { source: google }',
  '{ domain: a.example }\n    require: { domain: b.example }',
])('warns that the rule %j can give nobody the role', (rule) => {
  expect(warningsIn(PLACES[0](rule))).toEqual([expect.stringMatching(/^5: /)])
})

it.each([
  '{ subject: [accounts.google.com:1, "sts.google.com:AAF", "securetoken.google.com/p/t:a@example.com"] }',
  `{ subject: "principal://${POOL}/subject/kim@example.com", provider: staff }`,
  '{ provider: [staff, saml.corp], attribute: { role: admin } }',
  '{ provider: [password, google.com, oidc.okta], claim: { admin: true }, tenant: acme-1 }',
  '{ source: google, attribute: { role: admin }, domain: example.com, email: kim@other.example }',
  '{ domain: gmail.com }',
  '{ source: unknown }',
])('does not warn of the rule %s', (rule) => {
  for (const place of PLACES) expect(warningsIn(place(rule))).toEqual([])
})

it('has no warning about the example policy', () => {
  expect(warningsIn(readFileSync('policy.demo.yaml', 'utf8'))).toEqual([])
})

const withRequest = (request, admins = '[{ email: kim@example.com }]') =>
  `version: 1\nroles:\n  admin: { allow: ${admins} }\n  vault:\n    request: ${request}`

it.each([
  [
    'nobody holds the approving role',
    withRequest('{ allow: [{ domain: example.com }] }', '[]'),
    /Nobody could approve/,
  ],
  [
    'the only approver’s rule can never match',
    withRequest('{ allow: [{ domain: example.com }] }', '[{ subject: 1 }]'),
    /Nobody could approve/,
  ],
  [
    'it needs more approvals than there are approvers',
    withRequest('{ allow: [{ domain: example.com }], approvals: 2 }'),
    /needs 2 approvers with the role admin.*name 1/,
  ],
  [
    'the only approver is the only requester',
    withRequest('{ allow: [{ email: kim@example.com }] }'),
    /Nobody could approve/,
  ],
  [
    'only holders of the role itself may approve',
    withRequest('{ allow: [{ domain: example.com }], approvers: vault }'),
    /Nobody could approve/,
  ],
  ['nobody may request it', withRequest('{ approvals: 0 }'), /Nobody can request/],
  [
    'the requesters’ rule can never match',
    withRequest('{ allow: [{ subject: 1 }] }'),
    /accounts.google.com:1/,
  ],
])('warns of a requestable role if %s', (_, text, warning) => {
  expect(warningsIn(text)).toContainEqual(expect.stringMatching(new RegExp(`^5: .*${warning.source}`)))
})

it.each([
  [
    'an approver holds the approving role through another',
    withRequest('{ allow: [{ domain: example.com }], approvers: auditor }'),
  ],
  [
    'a group of unknown size approves',
    withRequest('{ allow: [{ domain: example.com }], approvals: 5 }', '[{ group: ops@example.com }]'),
  ],
  ['it needs no approval', withRequest('{ allow: [{ domain: example.com }], approvals: 0 }', '[]')],
])('does not warn of a requestable role if %s', (_, text) => {
  expect(warningsIn(text)).toEqual([])
})
