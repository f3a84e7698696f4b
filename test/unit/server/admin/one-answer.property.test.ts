// After any history, every view of a person's access must agree with the real role check.
import fc from 'fast-check'
import { afterAll, expect, it } from 'vitest'
import { displayNameOf } from '@/lib/iap/identity'
import { TOKEN_HEADER } from '@/lib/iap/protocol'
import { explain } from '@/lib/policy/wording/explain'
import { warnOfGrant } from '@/lib/policy/wording/warnings'
import { previewRevocation } from '@/lib/server/admin/people/grants'
import { describeRemaining } from '@/lib/server/admin/people/offboarding'
import { readPerson } from '@/lib/server/admin/people/people'
import { testPolicy } from '@/lib/server/admin/policy/policy-tester'
import { warnRequester } from '@/lib/server/admin/requests/request-warnings'
import { readCurrentRows } from '@/lib/server/admin/review/reviews'
import { resolveAccess, resolveAccessFromCache } from '@/lib/server/authz/effective-access'
import { assertAnyRole } from '@/lib/server/authz/role-check'
import { currentRequest } from '@/lib/server/runtime/request-context'
import { checkExclusiveRoles } from '@/lib/store/grants/exclusive-roles'
import { listHolders } from '@/lib/store/roster'
import { toText } from '@/lib/util/phrase'
import { outcome } from '../../../support/store'
import { identityOf, workforce } from '../../../support/tokens'
import { LEVEL_SETS, parseData, ROLES } from '../../policy/generated-policies'
import { clock, describeOnEachDatabase, resetStore, store } from '../../store/fixtures'
import { ACCOUNTS, admin, deploy, EMAILS, groupsOf, periods, play, useStoreClock } from './runtime'

const root = {
  ...identityOf(workforce('staff', 'root', { email: 'root@example.com' })),
  accessLevels: LEVEL_SETS.at(-1),
}
const visitors = fc.array(
  fc.record({
    account: fc.constantFrom(...ACCOUNTS),
    email: fc.constantFrom(...EMAILS),
    accessLevels: fc.constantFrom(...LEVEL_SETS),
    hasLookupFailed: fc.boolean(),
    wantedRole: fc.constantFrom(...ROLES.slice(0, 3)),
  }),
  { minLength: 2, maxLength: 2 },
)

/** The role check as the gate makes it, on an instance whose grant cache is out of date. */
async function check(identity, role) {
  store.grantCache.invalidate()
  return assertAnyRole(await resolveAccessFromCache(identity), [role], { url: null }).then(
    () => ({ code: 'passed' }),
    (refusal) => ({ code: refusal.code ?? refusal, cause: refusal.options?.logged.reason }),
  )
}
const passes = async (identity, role) => (await check(identity, role)).code === 'passed'

/** Asks the tester as an admin, whom the policy's own rules for that role need not admit. */
async function askTester(runtime, name) {
  const { policy } = runtime
  const headers = new Headers({ [TOKEN_HEADER]: JSON.stringify(root) })
  const request = new Request('http://app', {
    method: 'POST',
    body: JSON.stringify({ person: name, withGrants: true }),
  })
  const { findPerson } = store
  runtime.policy = parseData({ version: 1 }, [root.email])
  store.findPerson = (...values) => ((runtime.policy = policy), findPerson(...values))
  return currentRequest
    .run({ url: request.url, headers }, testPolicy, request)
    .finally(() => (store.findPerson = findPerson))
}

async function expectViewsToAgree(runtime, identity, lookup, seen) {
  const dashboard = explain(runtime.policy, (await resolveAccess(identity, lookup)).person)
  const heldRoles = dashboard.flatMap(({ role, held }) => (held ? role : []))
  for (const list of runtime.policy.exclusive) {
    expect(list.filter((role) => heldRoles.includes(role))).not.toHaveLength(2)
  }
  const checks = []
  for (const { role } of dashboard) checks.push(await check(identity, role))
  const [page] = (await readPerson(identity.subject)).accounts
  const rows = [...(await readCurrentRows())].filter(({ subject }) => subject === identity.subject)
  expect((await askTester(runtime, identity.subject)).reasons, 'the tester').toEqual(page.reasons)
  if (!lookup.failure) expect(page.reasons, 'the person’s page').toEqual(dashboard)

  for (const [index, { role, held, isPossible, reason }] of dashboard.entries()) {
    const { code, cause } = checks[index]
    seen.add(code)
    expect(code, role).toBe(held ? 'passed' : isPossible ? 'groups_unavailable' : 'forbidden')
    if (code === 'forbidden') expect(cause, role).toContain(reason)
    const isListedAsHeld = rows.some((row) => row.role === role && row.standing === 'holds')
    expect(isListedAsHeld, `the review’s row of ${role}`).toBe(page.roles.includes(role))
    // After a failed lookup, the page and the review go by the groups of an earlier one.
    if (held || !lookup.failure) expect(isListedAsHeld, role).toBe(held)
  }
}

async function expectWarningsToComeTrue({ policy }, identity, lookup, role, seen) {
  const says = (warnings, words) => warnings.some((text) => text.includes(words)) && !!seen.add(words)
  const wasHeld = await passes(identity, role)
  const requestWarnings = (await warnRequester(await resolveAccess(identity, lookup), role)).warnings
  const isInConflict = says(requestWarnings, 'does not allow')
  if (!isInConflict) expect(says(requestWarnings, 'already holds')).toBe(wasHeld)

  if (isInConflict) {
    const granting = checkExclusiveRoles(policy, role, async () =>
      listHolders(await store.findPerson(identity.subject)),
    )
    return expect(await outcome(granting)).toBe('conflict')
  }

  const [holder] = listHolders(await store.findPerson(identity.subject))
  const grantWarnings = warnOfGrant(policy, holder, role).map(toText)
  await outcome(
    store.grant({ to: { subject: identity.subject }, role, reason: 'Why', expiresAt: null }, admin),
  )
  const isUsable = await passes(identity, role)
  expect(says(grantWarnings, 'denies') || says(grantWarnings, `The role ${role} requires`)).toBe(!isUsable)
  if (says(requestWarnings, 'could not use')) expect(isUsable).toBe(false)

  const grant = (await store.findPerson(identity.subject)).accounts[0].grants.find(
    (one) => one.subject && one.role === role,
  )
  const { warnings } = await previewRevocation(grant.id)
  await store.revoke(grant.id, admin)
  expect(says(warnings, `${displayNameOf(identity)} still holds`)).toBe(await passes(identity, role))
  if (says(warnings, 'nobody will be admin')) {
    expect(
      [...(await readCurrentRows())].filter(
        (row) => row.role === 'admin' && row.standing === 'holds' && row.lastSeen && row.flags.length === 0,
      ),
    ).toEqual([])
  }

  const { person } = await store.offboard({ name: identity.subject, reason: 'Left' }, admin)
  const { remaining } = describeRemaining(person)
  expect((await readPerson(identity.subject)).remaining).toEqual(remaining)
  if (await passes(identity, role)) expect(remaining).not.toEqual([])
}

afterAll(() => delete globalThis.iapAdminRuntime)

describeOnEachDatabase('a person’s access', (kind) => {
  it('is the same in the role check, the 403, the dashboard, the tester, their page, the review and the warnings', async () => {
    const seen = new Set()
    useStoreClock()
    await fc.assert(
      fc.asyncProperty(periods, fc.subarray(EMAILS), visitors, async (history, members, visits) => {
        await resetStore()
        let runtime
        for (const { data, steps } of history) {
          runtime = deploy(parseData(data))
          for (const step of steps) await play(step, { ...runtime, members, lastEmails: new Map() })
        }
        for (const { account, email, accessLevels, hasLookupFailed, wantedRole } of visits) {
          clock.now += 1000
          const identity = { ...identityOf(account(email)), accessLevels }
          const groups = groupsOf(identity, members).filter((group) => runtime.policy.groups.has(group))
          const lookup = hasLookupFailed ? { groups: [], failure: {} } : { groups, failure: null }
          runtime.groups.lookUp = async () => lookup
          await runtime.activity.recordVisit(identity, lookup)
          await expectViewsToAgree(runtime, identity, lookup, seen)
          if (!hasLookupFailed) await expectWarningsToComeTrue(runtime, identity, lookup, wantedRole, seen)
        }
      }),
      { seed: 31, numRuns: kind === 'pglite' ? 3 : 35 },
    )
    if (kind === 'pglite') return
    expect([...seen].join()).toMatch(
      /(?=.*groups_unavailable)(?=.*already holds)(?=.*denies)(?=.*could not use)(?=.*still holds)(?=.*nobody will)/,
    )
  })
})
