import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import {
  errorsIn,
  exampleJson,
  exampleYaml,
  normalize,
  payoutPolicy,
  withRequest,
  withRule,
  withTest,
} from '../policy-texts'

describe('a bad policy', () => {
  it.each([
    [
      'a misspelt condition',
      withRule('emial: a@example.com'),
      /^p.yaml:5: Unknown key "emial". Did you mean "email"\?$/,
    ],
    [
      'a misspelt key of a role',
      'version: 1\nroles:\n  admin:\n    requires: {}',
      /:4: Unknown key "requires". Did you mean "require"/,
    ],
    [
      'an unknown key that resembles no other',
      'version: 1\nblocked: []',
      /:2: Unknown key "blocked". Use one of: version, contact, roles, deny/,
    ],
    [
      'a key given twice in YAML',
      withRule('domain: a.example.com\n        domain: b.example.com'),
      /:6: The key "domain" is given twice/,
    ],
    [
      'a key given twice in JSON',
      '{"version": 1,\n"deny": [],\n"deny": []}',
      /:3: The key "deny" is given twice/,
    ],
    [
      'an unknown role in includes',
      'version: 1\nroles:\n  ops:\n    includes:\n      - viewer\n      - audtor',
      /:6: Unknown role "audtor".*"auditor"/,
    ],
    [
      'roles that include each other',
      'version: 1\nroles:\n  viewer:\n    includes: [admin]',
      /:4: .*cycle: viewer -> admin -> auditor -> viewer/,
    ],
    ['a built-in role’s name in another case', 'version: 1\nroles:\n  Admin: {}', /:3: .*only in case/],
    ['an empty rule', withRule('{}'), /:5: A rule needs at least one condition/],
    ['a dash with no rule', withRule(''), /:5: A rule needs at least one condition/],
    [
      'an empty require',
      'version: 1\nroles:\n  admin:\n    require:',
      /:4: A rule needs at least one condition/,
    ],
    ['an empty list of values', withRule('email: []'), /:5: This list is empty/],
    ['a null value', withRule('tenant: null'), /:5: A single value is needed/],
    ['a blank value', withRule('tenant: " "'), /:5: This value is empty/],
    ['an attribute condition that names no attribute', withRule('attribute: {}'), /:5: Name an attribute/],
    [
      'an attribute named __proto__',
      withRule('attribute: { __proto__: x, a: b }'),
      /:5: This cannot be a key/,
    ],
    ['a domain given as an email', withRule('email: example.com'), /:5: "example.com" is not an email/],
    [
      'two emails without brackets',
      withRule('email: a@example.com, b@example.com'),
      /is not an email.*\[a, b\]/,
    ],
    ['a wildcard in an email', withRule('email: "*@example.com"'), /is not an email.*"domain"/],
    ['a wildcard in a domain', withRule('domain: *.example.com'), /:5: .*Wildcards are not supported/],
    [
      'an access level’s short name',
      withRule('accessLevel: corp_device'),
      /:5: .*accessPolicies\/POLICY_NUMBER/,
    ],
    ['a source in the wrong case', withRule('source: Google'), /Did you mean "google"/],
    [
      'a group in a deny rule',
      'version: 1\ndeny:\n  - group: g@example.com',
      /:3: A deny rule cannot use "group"/,
    ],
    ['a deny rule without a dash', 'version: 1\ndeny:\n  email: a@example.com', /:2: .*with a dash/],
    ['a no-break space after a colon', withRule('email:\u00a0a@example.com'), /:5: .*no-break space/],
    ['a Markdown fence', '```yaml\nversion: 1', /:1: .*Markdown fence/],
    [
      'a // comment in JSON',
      '{"version": 1, "deny": [{"subject": [ // left\n"a:1"]}]}',
      /:1: "\/\/" does not start a comment/,
    ],
    [
      'an unknown role in approvers',
      withRequest('approvers: [admin, audtor]'),
      /:4: Unknown role "audtor" in approvers/,
    ],
    ['more than five approvals', withRequest('approvals: 6'), /:4: .*from 0 to 5/],
    ...['4', '0m', '91d', '1.5h'].map((time) => [
      `a maxDuration of ${time}`,
      withRequest(`maxDuration: ${time}`),
      /:4: .*such as 4h/,
    ]),
    ['a misspelt key of a request', withRequest('aprovals: 2'), /:4: .*Did you mean "approvals"/],
    ['version 1.1', 'version: 1.1', /:1: .*newer/],
    ['version 10', 'version: 10', /:1: .*newer/],
    ['version 2', 'version: 2', /:1: .*newer.*Upgrade/],
    ['no version', 'roles: {}', /:1: The version is missing/],
    ['no content', '', /:1: This is not a policy/],
    ['a second document', 'version: 1\n---\ndeny: []', /:2: A second document/],
    ['an unclosed quote', 'version: 1\ncontact: "open', /:2: .*quotes/],
    ['a YAML tag', 'version: 1\ncontact: !!js/function x', /:2: .*tag/],
    ['500,000 nested lists', `version: 1\ndeny: ${'['.repeat(500_000)}`, /nests too deeply/],
    ['an alias that contains itself', 'version: 1\ndeny: &loop [*loop]', /nests too deeply/],
    [
      'aliases that expand to a billion values',
      [...'abcdefghi']
        .map((name, i, all) => `${name}: &${name} [${Array(10).fill(i ? `*${all[i - 1]}` : 'x')}]`)
        .join('\n'),
      /fewer aliases/,
    ],
  ])('with %s is refused with one error that explains it', (_, text, error) => {
    expect(errorsIn(text)).toEqual([expect.stringMatching(error)])
  })

  it('has every error listed at once', () => {
    const text =
      'version: 1\nrole: {}\ncontcat: x\nroles:\n  a:\n    includes: [b]\n    allow: [{ email: x }]\n  a: {}'
    expect(errorsIn(text).map((line) => line.split(':')[1])).toEqual(['2', '3', '6', '7', '8'])
  })

  it('never crashes the parser, whatever edits damaged it', () => {
    const piece = fc.oneof(
      fc.string({ unit: 'binary', maxLength: 3 }),
      fc.constantFrom(...'-:?[]{},&*!|>\'"#@\n\t', '&a ', '*a', '? ', '<<: '),
    )
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(20), piece), { minLength: 1, maxLength: 5 })
    fc.assert(
      fc.property(fc.constantFrom(exampleYaml, exampleJson, ''), edits, (original, changes) => {
        const characters = [...original]
        for (const [at, length, insert] of changes) {
          characters.splice(at % (characters.length + 1), length, ...insert)
        }
        const text = characters.join('')
        for (const line of errorsIn(text)) expect(line).toMatch(/^p\.yaml:\d+: [^\n]+$/)
      }),
      { seed: 4, numRuns: 750 },
    )
  })
})

it('fills in the default terms of a request, and collects the groups that it names', () => {
  const text = withRequest('allow: [{ group: g@example.com }]')
  expect(parse(normalize(text)).roles.admin.request).toMatchObject({
    approvers: ['admin'],
    approvals: 1,
    maxDuration: '8h',
  })
  expect([...parsePolicy(text).groups]).toEqual(['g@example.com'])
})

it('keeps the digits of unquoted values', () => {
  const text = withRule('{ subject: 108765432109876540001, attribute: { agent: 007, admin: True, v: 1.10 } }')
  expect(parse(normalize(text)).roles.admin.allow).toEqual([
    { subject: ['108765432109876540001'], attribute: { agent: ['007'], admin: ['true'], v: ['1.10'] } },
  ])
})

it('accepts aliases, and keys with everything commented out', () => {
  const text =
    'version: 1\nroles:\n  a:\n    require: &corp { domain: example.com }\n  b:\n    allow: [*corp]\n  c:\ndeny:\n  # - email: x'
  expect(parse(normalize(text)).roles.b.allow).toEqual([{ domain: ['example.com'] }])
})

it.each(['https://help.example.com # or // this', '"Desk 4 // floor 2"', "'a:\u00a0b'"])(
  'accepts the contact %s',
  (contact) => {
    expect(errorsIn(`version: 1\ncontact: ${contact}`)).toEqual([])
  },
)

it.each([
  [`version: 1\nroles:\n  a:\n    description: ${'x'.repeat(301)}`, /:4: .*at most 300 characters/],
  ['version: 1\nroles:\n  a:\n    description: Ask: Kim', /:4: .*quotes around a value that has a colon/],
  [`${payoutPolicy}exclusive: [pay, approve]`, /:10: .*a list of two roles or more/],
  [`${payoutPolicy}exclusive:\n  - [pay, pay]`, /:11: .*names a role twice/],
  [`${payoutPolicy}exclusive:\n  - - pay\n    - aprove`, /:12: Unknown role "aprove".*"approve"/],
  [
    `${payoutPolicy}exclusive:\n  - [pay, approve]\n  - [boss, pay]`,
    /:12: .*role boss would hold boss and pay/,
  ],
  [
    'version: 1\nroles: { a: {}, b: {}, c: { includes: [a, b] } }\nexclusive: [[a, b]]',
    /:3: .*role c would hold a and b/,
  ],
  [withTest('has: viewer'), /:12: Describe the person under "as"/],
  [withTest('as: { domain: example.com }'), /:12: This test asserts nothing/],
  [withTest('as: { domain: example.com }, has: []'), /:12: This list is empty/],
  [withTest('as: { domain: example.com },\n      lacks: payy'), /:13: Unknown role "payy" in lacks/],
])('a mistake in a description, an exclusion or a test gives one error: %#', (text, error) => {
  expect(errorsIn(text)).toEqual([expect.stringMatching(error)])
})
