// Plays random histories against the real store, and then checks the review against what `decide` would give.
import fc from 'fast-check'
import { afterAll, expect, it, onTestFinished, vi } from 'vitest'
import { displayNameOf, subjectsOf } from '@/lib/iap/identity'
import { findPrincipalCondition, listRulesWithoutApproval } from '@/lib/policy/analysis/listed-principals'
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { ruleInWords } from '@/lib/policy/evaluate/explain'
import { createValueLookups, matchRule } from '@/lib/policy/evaluate/match-rules'
import { requestableRoles } from '@/lib/policy/evaluate/request-eligibility'
import { isRefusal } from '@/lib/refusal'
import { readReview } from '@/lib/server/admin/review/access-review'
import { createActivityRecorder } from '@/lib/server/runtime/activity-recorder'
import { actor } from '../../../support/store'
import { external, identityOf, person, workforce } from '../../../support/tokens'
import {
  grantOf,
  LEVEL_SETS,
  parseData,
  policyFile,
  ROLES,
  withLevels,
} from '../../policy/generated-policies'
import { clock, describeOnEachDatabase, resetStore, store } from '../../store/fixtures'

const EMAILS = ['kim@example.com', 'lee@example.com', 'new@other.example']
const GROUP = 'ops@example.com'
const admin = actor(identityOf(person('root')))

const saml = (x) => ({ email_verified: true, firebase: { sign_in_attributes: { x, y: '1' } } })
/** Each function returns one account's claims while it has the given email. */
const ACCOUNTS = [
  (email) => person('kim', { email }),
  (email) => person('lee', { email }),
  (email) => person('consumer', { email, hd: undefined }),
  (email) => external(email, saml('1')),
  (email) => external(email, saml('2'), { sub: 'securetoken.google.com/demo:uid2' }),
  (email) => external(email, {}, { sub: 'securetoken.google.com/demo:unverified' }),
  (email) => workforce('staff', 'noor', { email }),
]

const account = fc.nat(ACCOUNTS.length - 1)
const email = fc.constantFrom(...EMAILS)
const principal = fc.constantFrom(...EMAILS, ...ACCOUNTS.map((claims) => claims(EMAILS[0]).sub))
// A visit with another email than before is a rename, and one with another account's email is a reuse.
const step = fc.oneof(
  {
    weight: 5,
    arbitrary: fc.record({
      visit: account,
      email,
      levels: fc.constantFrom(...LEVEL_SETS),
      hasLookupFailed: fc.boolean(),
    }),
  },
  { weight: 2, arbitrary: fc.record({ grant: principal, role: fc.constantFrom(...ROLES) }) },
  { weight: 1, arbitrary: fc.record({ offboard: principal }) },
)
const periods = fc.array(fc.record({ data: policyFile, steps: fc.array(step, { maxLength: 6 }) }), {
  minLength: 3,
  maxLength: 3,
})

const groupsOf = ({ source, email }, members) =>
  source === 'google' && members.includes(email) ? [GROUP] : []

function deploy(policy) {
  globalThis.iapAdminRuntime = { policy, store, settings: { groupsMode: 'direct' } }
  return createActivityRecorder({
    store,
    notifyOfReturn() {},
    policyHash: 'p',
    policyGroups: policy.groups,
    groupSettings: 'direct',
    now: () => clock.now,
    onEvent: () => undefined,
  })
}

async function play(step, { policy, activity, members, lastEmails }) {
  clock.now += 61_000
  if (step.offboard) {
    await store.offboard({ name: step.offboard, reason: 'Left' }, admin)
  } else if (step.grant) {
    const to = step.grant.includes(':') ? { subject: step.grant } : { email: step.grant }
    await store.grant({ to, role: step.role, reason: 'Why', expiresAt: null }, admin).catch((error) => {
      if (!isRefusal(error) || error.code !== 'conflict') throw error
    })
  } else {
    const identity = { ...identityOf(ACCOUNTS[step.visit](step.email)), accessLevels: step.levels }
    const groups = groupsOf(identity, members).filter((group) => policy.groups.has(group))
    await activity.recordVisit(
      identity,
      step.hasLookupFailed ? { groups: [], failure: {} } : { groups, failure: null },
    )
    await store.writeBuffer.close(new Promise(() => undefined))
    lastEmails.set(identity.subject, step.email)
  }
}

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
    .map(({ rule }) => `Anybody whose ${ruleInWords(rule.conditions)}`)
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
    // A role check reads the real clock, and must agree with the store about the time.
    const dateNow = vi.spyOn(Date, 'now').mockImplementation(() => clock.now)
    onTestFinished(() => dateNow.mockRestore())
    await fc.assert(
      fc.asyncProperty(periods, fc.subarray(EMAILS), async (history, members) => {
        await resetStore()
        const lastEmails = new Map()
        for (const { data, steps } of history) {
          const policy = parseData(data)
          const activity = deploy(policy)
          for (const step of steps) await play(step, { policy, activity, members, lastEmails })

          const rows = await readReview()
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
