import { expect, it } from 'vitest'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { errorsIn, withTest } from '../policy-texts'

const kim = 'email: kim@example.com'

it.each([
  `as: { ${kim} }, has: viewer, lacks: [pay, guest], mayRequest: approve, mayNotRequest: pay`,
  'as: { email: boss@example.com }, has: pay, mayNotRequest: approve',
  'as: { email: out@example.com, group: sre@example.com }, lacks: [viewer, pay], mayNotRequest: approve',
  'as: { group: [fin@example.com, lead@example.com] }, lacks: [pay, approve]',
  'as: { group: [sre@example.com, lead@example.com] }, has: approve, lacks: pay',
  'as: { provider: saml.corp }, has: guest',
  'as: { provider: partners }, has: guest',
  'as: { claim: { desk: support } }, has: guest',
])('the test { %s } passes', (fields) => {
  expect(errorsIn(withTest(fields))).toEqual([])
})

it.each([
  [`as: { ${kim} }, has: pay`, /must hold pay. No rule .* group/],
  ['as: { email: out@example.com }, has: viewer', /denied .*\(line 9\)/],
  [
    'as: { group: [fin@example.com, lead@example.com] }, has: pay',
    /\(line 4\).*together with the role approve/,
  ],
  [`as: { ${kim} }, lacks: viewer`, /must lack viewer.*\(line 3\)/],
  ['as: { email: boss@example.com }, lacks: pay', /\(line 6\) gives them the role boss, which includes pay/],
  ['as: { group: sre@example.com }, lacks: pay', /\(line 7\).*emergency access/],
  [`as: { ${kim} }, mayRequest: pay`, /has no "request"/],
  [`as: { ${kim} }, mayRequest: boss`, /No rule under its "request" \(line 6\)/],
  ['as: { email: out@example.com }, mayRequest: approve', /denied .*\(line 9\)/],
  [
    `as: { ${kim}, group: fin@example.com }, mayRequest: approve`,
    /\(line 4\) gives them pay, which excludes approve/,
  ],
  [`as: { ${kim} }, mayNotRequest: approve`, /\(line 5\) lets them request this role/],
  ['as: { group: top@example.com }, mayNotRequest: pay', /\(line 6\).*boss, which includes pay/],
  ['as: { email: [a@example.com, boss@example.com] }, lacks: pay', /No account can have this email/],
  ['as: { tenant: t, group: fin@example.com }, lacks: pay', /No account can have this group/],
])('the test { %s } fails, with its name, its line and the cause', (fields, cause) => {
  const errors = errorsIn(withTest(fields))
  expect(errors).toEqual([expect.stringMatching(/^p.yaml:12: The test "T" fails\. /)])
  expect(errors[0]).toMatch(cause)
})

it('tests ignore IAP_ADMINS', () => {
  const parse = (assertion) => parsePolicy(withTest(`as: { ${kim} }, ${assertion}`), ['kim@example.com'])
  expect(parse('lacks: admin').tests).toHaveLength(1)
  expect(() => parse('has: admin')).toThrow('must hold admin')
})
