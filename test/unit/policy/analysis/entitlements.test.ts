import fc from 'fast-check'
import { expect, it } from 'vitest'
import { isHeld, listEntitlements } from '@/lib/policy/analysis/entitlements'
import { profileFromSighting } from '@/lib/policy/assess/profile'
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { requestableRoles } from '@/lib/policy/evaluate/request-eligibility'
import {
  grantOf,
  IDENTITIES,
  LEVEL_SETS,
  parseData,
  policyFile,
  ROLES,
  withLevels,
} from '../generated-policies'

const PEOPLE = IDENTITIES.flatMap((identity) =>
  [[], ['ops@example.com']].map((groups) => ({ identity, groups })),
)
/** Generates each person's grants, and the access levels of their last visit. */
const histories = fc.array(
  fc.record({
    grants: fc.subarray(ROLES.map(grantOf), { maxLength: 1 }),
    lastLevels: fc.constantFrom(...LEVEL_SETS),
  }),
  { minLength: PEOPLE.length, maxLength: PEOPLE.length },
)

it('lists every role that a known person could use, with any access levels and by break-glass', () => {
  const kinds = new Set()
  fc.assert(
    // Parsing costs far more than evaluating, so each generated policy is tried on every person.
    fc.property(policyFile, histories, (data, history) => {
      const policy = parseData(data)
      for (const [index, { grants, lastLevels }] of history.entries()) {
        const who = withLevels({ ...PEOPLE[index], grants }, lastLevels)
        const label = `the entitlements of ${JSON.stringify(who)}`
        const profile = profileFromSighting(who)
        const entitlements = listEntitlements(policy, { profile, grants, hasSignedIn: true })
        for (const { standing } of entitlements) kinds.add(standing)

        // A person may take emergency access on one device, and use the role on another.
        const breakGlassGrants = LEVEL_SETS.flatMap((levels) =>
          requestableRoles(policy, withLevels(who, levels)),
        )
          .filter(({ approvals }) => approvals === 0)
          .map(({ role }) => grantOf(role))
        const usableRoles = LEVEL_SETS.flatMap((levels) =>
          [[], ...breakGlassGrants].flatMap((taken) =>
            heldRolesOf(decide(policy, { ...withLevels(who, levels), grants: grants.concat(taken) })),
          ),
        )
        expect(
          entitlements.map(({ role }) => role),
          label,
        ).toEqual(expect.arrayContaining(usableRoles))

        const held = entitlements.filter(isHeld)
        expect(held.map(({ role }) => role).sort(), label).toEqual(heldRolesOf(decide(policy, who)))
      }
    }),
    { seed: 18, numRuns: 250 },
  )
  expect([...kinds].sort()).toEqual(['break_glass', 'conditional', 'holds'])
})
