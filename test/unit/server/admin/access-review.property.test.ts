// Plays random histories against the real store, and then checks the review against what `decide` would give.
import fc from 'fast-check'
import { afterAll, expect, it } from 'vitest'
import { displayNameOf, subjectsOf } from '@/lib/iap/identity'
import { listRulesWithoutApproval } from '@/lib/policy/analysis/listed-principals'
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { createValueLookups, matchRule } from '@/lib/policy/evaluate/match-rules'
import { requestableRoles } from '@/lib/policy/evaluate/request-eligibility'
import { findPrincipalCondition } from '@/lib/policy/model/rules'
import { ruleInWords } from '@/lib/policy/wording/rules'
import { readCurrentRows } from '@/lib/server/admin/review/reviews'
import { toText } from '@/lib/util/phrase'
import { identityOf } from '../../../support/tokens'
import { grantOf, LEVEL_SETS, parseData, withLevels } from '../../policy/generated-policies'
import { clock, describeOnEachDatabase, resetStore, store } from '../../store/fixtures'
import { ACCOUNTS, deploy, EMAILS, groupsOf, periods, play, useStoreClock } from './runtime'

/** Returns the roles that the person could use on some device, with or without break-glass. */
function listUsableRoles(policy, who) {
  const visits = LEVEL_SETS.map((levels) => withLevels(who, levels))
  const breakGlassGrants = visits
    .flatMap((visit) => requestableRoles(policy, visit))
    .filter(({ approvals }) => approvals === 0)
    .map(({ role }) => grantOf(role))
  const grants = [...who.grants, ...breakGlassGrants]
  return new Set(visits.flatMap((visit) => heldRolesOf(decide(policy, { ...visit, grants }))))
}

function findCoveringRow(policy, rows, { identity, groups }, role) {
  const { allow } = createValueLookups({ ...identity, accessLevels: LEVEL_SETS.at(-1) }, groups)
  const broadRules = listRulesWithoutApproval(policy)
    .filter(({ rule }) => !findPrincipalCondition(rule) && matchRule(rule, allow).unmet.length === 0)
    .map(({ rule }) => `Anybody whose ${toText(ruleInWords(rule.conditions))}`)
  return rows.find(
    (row) =>
      row.role === role &&
      (subjectsOf(identity).includes(row.subject) ||
        row.person === displayNameOf(identity) ||
        broadRules.some((words) => row.why.replace(/(, by break-glass)? \(line.*/, '') === words)),
  )
}

afterAll(() => delete globalThis.iapAdminRuntime)

describeOnEachDatabase('the access review', (kind) => {
  it('has a row or a broad rule for every identity that would get a role, after any history', async () => {
    const coveredBy = new Set()
    useStoreClock()
    await fc.assert(
      fc.asyncProperty(periods, fc.subarray(EMAILS), async (history, members) => {
        await resetStore()
        const lastEmails = new Map()
        for (const { data, steps } of history) {
          const policy = parseData(data)
          const { activity } = deploy(policy)
          for (const step of steps) await play(step, { policy, activity, members, lastEmails })

          const rows = await readCurrentRows()
          const grants = await store.grantCache.getFresh(clock.now)
          for (const claims of ACCOUNTS.flatMap((claimsWith) => EMAILS.map(claimsWith))) {
            let identity = identityOf(claims)
            // Only an Identity Platform user can change their own email. Any other is a new account here.
            const hasOtherEmail = (lastEmails.get(identity.subject) ?? identity.email) !== identity.email
            if (hasOtherEmail && identity.source !== 'identity_platform') {
              identity = { ...identity, subject: `${identity.subject}-new`, principal: null }
            }
            const who = { identity, groups: groupsOf(identity, members), ...grants.forIdentity(identity) }
            for (const role of listUsableRoles(policy, who)) {
              const row = findCoveringRow(policy, rows, who, role)
              expect(row, `a row of ${role} for ${JSON.stringify(who)}`).toBeDefined()
              coveredBy.add(`${row.standing}${row.person && !row.lastSeen ? ' without a visit' : ''}`)
              for (const flag of row.flags) coveredBy.add(flag)
            }
          }
        }
      }),
      { seed: 24, numRuns: kind === 'pglite' ? 15 : 60 },
    )
    expect([...coveredBy]).toEqual(
      expect.arrayContaining([
        'holds',
        'holds without a visit',
        'conditional',
        'open_rule',
        'offboarded',
        'returned',
      ]),
    )
  })
})
