// Random histories, and as much of the app's runtime as the admin pages' server code needs to play them against the
// real store. The token is the identity itself, because other tests cover its verification.
import fc from 'fast-check'
import { onTestFinished, vi } from 'vitest'
import { isRefusal } from '@/lib/refusal'
import { createActivityRecorder } from '@/lib/server/runtime/activity-recorder'
import { actor } from '../../../support/store'
import { external, identityOf, person, workforce } from '../../../support/tokens'
import { LEVEL_SETS, policyFile, ROLES } from '../../policy/generated-policies'
import { clock, execute, store } from '../../store/fixtures'

export const EMAILS = ['kim@example.com', 'lee@example.com', 'new@other.example']
const GROUP = 'ops@example.com'
export const admin = actor(identityOf(person('root')))

const saml = (x) => ({ email_verified: true, firebase: { sign_in_attributes: { x, y: '1' } } })
/** Each function returns one account's claims while it has the given email. */
export const ACCOUNTS = [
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
/** Steps among few people, so that one grant often replaces another. */
export const grantSteps = fc.array(
  fc.oneof(
    step,
    fc.record({ revoke: fc.nat(3) }),
    fc.record({ grant: email, role: fc.constantFrom(...ROLES), hours: fc.constantFrom(0, 1, 48) }),
  ),
  { maxLength: 6 },
)
export const periods = fc.array(fc.record({ data: policyFile, steps: fc.array(step, { maxLength: 6 }) }), {
  minLength: 3,
  maxLength: 3,
})

export const groupsOf = ({ source, email }, members) =>
  source === 'google' && members.includes(email) ? [GROUP] : []

export function deploy(policy) {
  const activity = createActivityRecorder({
    store,
    notifyOfReturn() {},
    policyHash: 'p',
    policy,
    groupSettings: 'direct',
    now: () => clock.now,
    onEvent() {},
  })
  return (globalThis.iapAdminRuntime = {
    ...{ policy, policyHash: 'p', store, activity },
    verify: async (token) => ({ identity: JSON.parse(token) }),
    groups: { lookUp: async () => ({ groups: [], failure: null }) },
    warnings: { warnIfUnknownRole() {} },
    bodyLimitAt: () => Infinity,
  })
}

export async function play(step, { policy, activity, members, lastEmails }) {
  clock.now += 61_000
  if (step.offboard) {
    await store.offboard({ name: step.offboard, reason: 'Left' }, admin)
  } else if ('revoke' in step) {
    const { grants } = await store.readRoster(null)
    if (grants.length > 0) await store.revoke(grants[step.revoke % grants.length].id, admin)
  } else if (step.grant) {
    const to = step.grant.includes(':') ? { subject: step.grant } : { email: step.grant }
    const expiresAt = step.hours ? new Date(clock.now + step.hours * 3_600_000) : null
    await store.grant({ to, role: step.role, reason: 'Why', expiresAt }, admin).catch((error) => {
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

/** A role check reads the real clock, and must agree with the store about the time. */
export function useStoreClock() {
  const dateNow = vi.spyOn(Date, 'now').mockImplementation(() => clock.now)
  onTestFinished(async () => {
    dateNow.mockRestore()
    // PGlite has set the timer for its statistics by the mocked clock, years ahead. This cancels that timer.
    await execute('select pg_stat_force_next_flush()')
  })
}
