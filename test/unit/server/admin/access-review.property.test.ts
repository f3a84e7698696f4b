// Plays random histories against the real store, and then checks the review against what `decide` would give.
import fc from 'fast-check'
import { afterAll, expect, it } from 'vitest'
import { displayNameOf, subjectsOf } from '@/lib/iap/identity'
import { listRulesWithoutApproval } from '@/lib/policy/analysis/listed-principals'
import { diffReviews } from '@/lib/policy/analysis/review-changes'
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { createValueLookups, matchRule } from '@/lib/policy/evaluate/match-rules'
import { requestableRoles } from '@/lib/policy/evaluate/request-eligibility'
import { findPrincipalCondition } from '@/lib/policy/model/rules'
import { ruleInWords } from '@/lib/policy/wording/rules'
import { readCurrentRows } from '@/lib/server/admin/review/reviews'
import { createGrantIndex } from '@/lib/store/grants/grant-index'
import { toText } from '@/lib/util/phrase'
import { identityOf } from '../../../support/tokens'
import {
  grantOf,
  LEVEL_SETS,
  parseData,
  policyFile,
  ROLES,
  withLevels,
} from '../../policy/generated-policies'
import { clock, describeOnEachDatabase, resetStore, store } from '../../store/fixtures'
import { ACCOUNTS, deploy, EMAILS, grantSteps, groupsOf, periods, play, useStoreClock } from './runtime'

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

/** Returns everything that the person can do: each role on each device until each time, and by break-glass. */
function listAbilities(policy, who, times) {
  return LEVEL_SETS.flatMap((levels, device) => {
    const visit = withLevels(who, levels)
    const rolesAt = (time) =>
      heldRolesOf(
        decide(policy, {
          ...visit,
          grants: who.grants.filter((one) => !(Date.parse(one.expiresAt) <= time)),
        }),
      )
    const lasting = times.flatMap((time, index) =>
      rolesAt(time)
        .filter((role) => times.slice(0, index).every((earlier) => rolesAt(earlier).includes(role)))
        .map((role) => ({ role, device, time })),
    )
    const byBreakGlass = requestableRoles(policy, visit)
      .filter(({ approvals }) => approvals === 0)
      .flatMap(({ role: taken, maxMinutes }) =>
        heldRolesOf(decide(policy, { ...visit, grants: [...who.grants, grantOf(taken)] }))
          .filter((role) => !rolesAt(times[0]).includes(role))
          .map((role) => ({ role, device, maxMinutes })),
      )
    return [...lasting, ...byBreakGlass]
  })
}

const isCoveredBy = (ability) => (other) =>
  other.role === ability.role &&
  other.device === ability.device &&
  (ability.maxMinutes ? !(other.maxMinutes < ability.maxMinutes) : other.time === ability.time)

/** Lists every identity that could sign in next. */
function listIdentities(lastEmails) {
  return ACCOUNTS.flatMap((claimsWith) => EMAILS.map(claimsWith)).map((claims) => {
    const identity = identityOf(claims)
    // Only an Identity Platform user can change their own email. Any other is a new account here.
    const hasOtherEmail = (lastEmails.get(identity.subject) ?? identity.email) !== identity.email
    return hasOtherEmail && identity.source !== 'identity_platform'
      ? { ...identity, subject: `${identity.subject}-new`, principal: null }
      : identity
  })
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

          const rows = [...(await readCurrentRows())]
          const grants = await store.grantCache.getFresh(clock.now)
          for (const identity of listIdentities(lastEmails)) {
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

  it('lists whoever can do more than at the last review, or for longer, and nobody for a mere visit', async () => {
    const listedAs = new Set()
    useStoreClock()
    // The second policy differs from the first in one role, or not at all.
    const change = fc.record({ role: fc.constantFrom('none', ...ROLES), other: policyFile })
    await fc.assert(
      fc.asyncProperty(
        policyFile,
        change,
        grantSteps,
        grantSteps,
        fc.subarray(EMAILS),
        async (data, { role, other }, first, second, members) => {
          await resetStore()
          const lastEmails = new Map()
          async function review(file, steps) {
            const policy = parseData(file)
            const { activity } = deploy(policy)
            for (const step of steps) await play(step, { policy, activity, members, lastEmails })
            const { grants } = await store.readRoster(null)
            return {
              policy,
              activity,
              rows: [...(await readCurrentRows())],
              seen: new Map(lastEmails),
              index: createGrantIndex(() => 0, grants),
            }
          }
          const before = await review(data, first)
          const roles = { ...data.roles, ...(other.roles[role] && { [role]: other.roles[role] }) }
          const after = await review(
            { ...data, roles, deny: role === 'viewer' ? other.deny : data.deny },
            second,
          )

          const { added, changed } = await diffReviews(before.rows, after.rows)
          const listed = [...added, ...changed.filter(({ widens }) => widens).map(({ row }) => row)]
          const times = [0, 2, 100].map((hours) => clock.now + hours * 3_600_000)
          for (const identity of listIdentities(lastEmails)) {
            // The row of an email's present holder stands for whoever might have the email next.
            if (
              lastEmails.get(identity.subject) !== identity.email &&
              [...lastEmails.values()].includes(identity.email)
            ) {
              continue
            }
            const groups = groupsOf(identity, members)
            const [could, can] = [before, after].map(({ policy, index }) =>
              listAbilities(policy, { identity, groups, ...index.forIdentity(identity) }, times),
            )
            for (const ability of can.filter((one) => !could.some(isCoveredBy(one)))) {
              // A review lists a role although a deny rule or an exclusion may withhold it from somebody it has not seen.
              const mayBeWithheld =
                before.seen.get(identity.subject) !== identity.email &&
                data.deny.length + data.exclusive.length > 0
              if (
                mayBeWithheld &&
                findCoveringRow(before.policy, before.rows, { identity, groups }, ability.role)
              ) {
                continue
              }
              const row = findCoveringRow(after.policy, listed, { identity, groups }, ability.role)
              expect(row, `${JSON.stringify(ability)} is new for ${JSON.stringify(identity)}`).toBeDefined()
              listedAs.add(added.includes(row) ? 'added' : 'changed')
            }
          }

          // Everybody comes back on each device in turn, with their groups looked up.
          async function visitAll(levels) {
            for (const [visit, claimsWith] of ACCOUNTS.entries()) {
              const email = lastEmails.get(identityOf(claimsWith(EMAILS[0])).subject)
              if (email) await play({ visit, email, levels }, { ...after, members, lastEmails })
            }
            return readCurrentRows()
          }
          expect(await diffReviews(await visitAll([]), await visitAll(LEVEL_SETS.at(-1)))).toEqual({
            added: [],
            removed: [],
            changed: [],
          })
        },
      ),
      { seed: 5, numRuns: kind === 'pglite' ? 3 : 70 },
    )
    if (kind === 'postgres') expect([...listedAs].sort()).toEqual(['added', 'changed'])
  })
})
