// A policy with roles that can be requested, and short forms of the calls that the tests of requests make.
import { decide, heldRolesOf } from '@/lib/policy/evaluate/decide'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { actor } from '../../../support/store'
import { external, identityOf, person } from '../../../support/tokens'
import { clock, store } from '../fixtures'

export const [MINUTE, HOUR] = [60_000, 3_600_000]
export const ANYBODY = [{ domain: 'example.com' }]
export const policyWith = (more = {}, deny = []) =>
  parsePolicy(
    JSON.stringify({
      version: 1,
      roles: {
        admin: {
          allow: [{ email: ['kim@example.com', 'joe@example.com'] }],
          request: { allow: ANYBODY, maxDuration: '1h' },
        },
        auditor: { request: { allow: ANYBODY, maxDuration: '4h' } },
        vault: { request: { allow: ANYBODY, approvals: 2, maxDuration: '2h' } },
        emergency: { request: { allow: ANYBODY, approvals: 0, maxDuration: '30m' } },
        ...more,
      },
      deny,
    }),
  )

export const POLICY = policyWith()
export const [joe, sam] = ['joe', 'sam'].map((name) => identityOf(person(name)))
/** A second account of Kim’s, with the same email. */
export const kimElsewhere = identityOf(external('Kim@example.com', { email_verified: true }))

export const personOf = async (identity) => ({
  identity,
  groups: [],
  ...(await store.grantCache.getFresh(clock.now)).forIdentity(identity),
})

export const heldRoles = async (identity) => heldRolesOf(decide(POLICY, await personOf(identity)))

export const createRequest = (by, role = 'auditor', minutes = 30, policy = POLICY) =>
  store.requests.create({ role, minutes, reason: 'Why' }, actor(by, policy))

export async function approve(by, { id }, { decision = 'approved', policy = POLICY, on = store } = {}) {
  const requester = { identity: (await store.requests.getWithRequester(id)).identity, groups: [] }
  return on.requests.recordDecision(id, { decision, comment: null, requester }, actor(by, policy))
}

export const withdraw = (by, { id }, on = store) => on.requests.withdraw(id, actor(by, POLICY))

export const grantAdmin = (by, to, expiresAt) =>
  store.grant({ to: { email: to.email }, role: 'admin', reason: 'Why', expiresAt }, actor(by, POLICY))

export const requestsOf = async ({ subject }) =>
  (await store.requests.listByRequester([subject], { limit: 200 })).items
