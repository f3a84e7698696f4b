// Generates policy files for property tests, and lists people whom their rules can tell apart.
import fc from 'fast-check'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { external, identityOf, person, workforce } from '../../support/tokens'

const LEVELS = ['a', 'b'].map((name) => `accessPolicies/1/accessLevels/${name}`)
export const ROLES = ['admin', 'auditor', 'viewer', 'vault']
const some = (...values) => fc.subarray(values, { minLength: 1 })
const ruleOf = (more) =>
  fc
    .record({
      email: some('kim@example.com', 'lee@example.com'),
      subject: some('accounts.google.com:kim', 'securetoken.google.com/demo:uid1'),
      domain: some('example.com', 'other.example'),
      source: some('google', 'identity_platform'),
      accessLevel: some(...LEVELS),
      attribute: fc.record({ x: some('1', '2'), y: some('1') }, { requiredKeys: ['x'] }),
      ...more,
    })
    .chain((all) => fc.subarray(Object.entries(all), { minLength: 1, maxLength: 2 }).map(Object.fromEntries))
const rule = ruleOf({ group: some('ops@example.com') })
const rules = fc.array(rule, { maxLength: 3 })
const roleOf = (...lower) =>
  fc.record(
    {
      includes: fc.subarray(lower),
      allow: rules,
      require: rule,
      directGrants: fc.constantFrom('none', '1h', '30d'),
      request: fc.record({
        allow: rules,
        approvers: some('admin', 'auditor'),
        approvals: fc.nat(2),
        maxDuration: fc.constantFrom('1h', '60m', '2h'),
      }),
    },
    { requiredKeys: ['includes'] },
  )
export const policyFile = fc.record({
  version: fc.constant(1),
  roles: fc.record(
    {
      admin: roleOf('auditor', 'viewer'),
      auditor: roleOf('viewer'),
      viewer: roleOf(),
      vault: roleOf('viewer'),
    },
    { requiredKeys: ['admin', 'auditor', 'viewer'] },
  ),
  deny: fc.array(ruleOf({}), { maxLength: 1 }),
  exclusive: fc.constantFrom([], [], [['vault', 'auditor']], [['vault', 'admin']]),
})

/** Leaves out an exclusion of a role that the generated file happens to lack. */
export function parseData({ exclusive, ...data }, admins) {
  return parsePolicy(JSON.stringify({ ...data, ...(data.roles?.vault && { exclusive }) }), admins)
}

const samlPerson = (name, x) =>
  external(`${name}@example.com`, { email_verified: true, firebase: { sign_in_attributes: { x, y: '1' } } })
export const IDENTITIES = [
  person('kim'),
  person('lee'),
  person('out', { email: 'out@other.example', hd: 'other.example' }),
  samlPerson('kim', '1'),
  samlPerson('new', '2'),
  external('lee@example.com'),
  workforce('staff', 'noor'),
].map(identityOf)
export const LEVEL_SETS = [[], [LEVELS[0]], [LEVELS[1]], LEVELS]
export const grantOf = (role) => ({ role, grantedBy: 'x', expiresAt: null })
export const withLevels = (who, accessLevels) => ({ ...who, identity: { ...who.identity, accessLevels } })
