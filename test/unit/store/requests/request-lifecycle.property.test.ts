import fc from 'fast-check'
import { expect, it } from 'vitest'
import { POSTGRES_URL } from '../../../support/postgres'
import { outcome } from '../../../support/store'
import { clock, describeOnEachDatabase, kim, lee, resetStore } from '../fixtures'
import {
  approve,
  createRequest,
  grantAdmin,
  heldRoles,
  HOUR,
  joe,
  kimElsewhere,
  MINUTE,
  personOf,
  sam,
  withdraw,
} from './fixtures'

describeOnEachDatabase('a random sequence of requests and decisions', (kind) => {
  it('never gives a role without enough approvers, or for longer than the policy allows', async () => {
    const TERMS = {
      admin: { approvals: 1, maxMinutes: 60 },
      auditor: { approvals: 1, maxMinutes: 240 },
      vault: { approvals: 2, maxMinutes: 120 },
      emergency: { approvals: 0, maxMinutes: 30 },
    }
    const who = fc.constantFrom(kim, joe, kimElsewhere, sam, lee)
    const requester = fc.constantFrom(kim, sam, sam, lee)
    const step = fc.oneof(
      {
        weight: 4,
        arbitrary: fc.tuple(
          fc.constant('request'),
          requester,
          fc.constantFrom(...Object.keys(TERMS)),
          fc.constantFrom(1, 30, 30, 60, 121, 241),
        ),
      },
      { weight: 7, arbitrary: fc.tuple(fc.constant('approved'), who, fc.nat(2)) },
      fc.tuple(fc.constantFrom('rejected', 'withdraw'), who, fc.nat(2)),
      {
        weight: 2,
        arbitrary: fc.tuple(
          fc.constant('delegate'),
          fc.constantFrom(sam, lee),
          fc.constantFrom(1, 29, 600, null),
        ),
      },
      { weight: 2, arbitrary: fc.tuple(fc.constant('wait'), fc.constantFrom(1, 29, 61, 1439)) },
    )
    const given = new Set()
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 15, maxLength: 40 }), async (steps) => {
        await resetStore()
        // These are the requests that the test has seen succeed. Only Kim and Joe are admins by the policy.
        const made = []
        for (const [what, by, a, b] of steps) {
          const request = made.at(-1 - a)
          const attempt = async (promise, note) =>
            expect(await outcome(promise.then(note))).toBeOneOf([
              'done',
              'forbidden',
              'conflict',
              'invalid_request',
            ])
          const startIfApproved = (each) => {
            if (each.approvers.size >= TERMS[each.role].approvals && !each.isClosed) {
              each.end ??= clock.now + Math.min(each.minutes, TERMS[each.role].maxMinutes) * MINUTE
            }
          }
          if (what === 'wait') clock.now += by * MINUTE
          else if (what === 'request') {
            await attempt(createRequest(by, a, b), ({ id }) =>
              startIfApproved(
                (made[made.length] = { id, by, role: a, minutes: b, at: clock.now, approvers: new Set() }),
              ),
            )
          } else if (what === 'delegate') {
            if ((await heldRoles(by)).includes('admin')) {
              await attempt(grantAdmin(by, by === sam ? lee : sam, a && new Date(clock.now + a * MINUTE)))
            }
          } else if (request && what === 'withdraw') {
            await attempt(withdraw(by, request), () => (request.isClosed = true))
          } else if (request) {
            await attempt(approve(by, request, { decision: what }), () => {
              const email = by.email.toLowerCase()
              if (what === 'rejected') request.isClosed = true
              else if (
                /^(kim|joe)@/.test(email) &&
                email !== request.by.email &&
                clock.now < request.at + 24 * HOUR
              ) {
                request.approvers.add(email)
              }
              startIfApproved(request)
            })
          }

          const active = made.filter(({ end, isClosed }) => end > clock.now && !isClosed)
          for (const identity of [kim, sam, lee]) {
            for (const { role, grantedBy, expiresAt } of (await personOf(identity)).grants) {
              const isDelegated = role === 'admin' && /^(sam|lee)@/.test(grantedBy)
              const covers = (each) =>
                each.role === role &&
                (isDelegated || each.by === identity) &&
                Date.parse(expiresAt) <= each.end
              expect(active.some(covers), `${identity.email} holds ${role} until ${expiresAt}`).toBe(true)
              given.add(isDelegated ? 'delegated' : role)
            }
          }
        }
      }),
      // PGlite is much slower, so it makes the full number of runs only where PostgreSQL is missing.
      { seed: 12, numRuns: kind === 'pglite' && POSTGRES_URL ? 12 : 60 },
    )
    expect([...given].sort(), 'the runs must have led to every kind of grant').toEqual([
      'admin',
      'auditor',
      'delegated',
      'emergency',
      'vault',
    ])
  }, 240_000)
})
