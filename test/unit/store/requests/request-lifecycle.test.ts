import { expect, it } from 'vitest'
import { outcome } from '../../../support/store'
import {
  clock,
  createInstance,
  describeOnEachDatabase,
  execute,
  kim,
  lee,
  resetStore,
  selectColumn,
  store,
} from '../fixtures'
import {
  ANYBODY,
  approve,
  createRequest,
  grantAdmin,
  heldRoles,
  HOUR,
  joe,
  kimElsewhere,
  MINUTE,
  policyWith,
  requestsOf,
  sam,
  withdraw,
} from './fixtures'

describeOnEachDatabase('an access request', (kind) => {
  it('gives its role from the last approval for the requested time, and stays on record afterwards', async () => {
    const request = await createRequest(sam, 'vault', 60)
    expect(await approve(kim, request)).toMatchObject({ status: 'pending', expiresAt: null })
    clock.now += 5 * HOUR
    expect(await heldRoles(sam)).toEqual([])
    const approved = await approve(joe, request)
    expect(approved).toMatchObject({
      status: 'approved',
      expiresAt: new Date(clock.now + HOUR).toISOString(),
    })
    clock.now += HOUR - 1
    expect(await heldRoles(sam)).toEqual(['vault'])
    clock.now += 1
    expect(await heldRoles(sam)).toEqual([])
    expect(await requestsOf(sam)).toEqual([approved])
    expect(await selectColumn('select text from iap_admin_notices order by id')).toEqual([
      'pending',
      'approved',
    ])
  })

  it('expires after 24 hours without a decision, and can then be made again', async () => {
    const request = await createRequest(sam)
    clock.now += 24 * HOUR - 1
    expect(await outcome(createRequest(sam))).toBe('conflict')
    expect(await store.requests.countAwaiting(kim, ['auditor'])).toBe(1)
    clock.now += 1
    expect(await requestsOf(sam)).toMatchObject([{ status: 'lapsed' }])
    expect(await store.requests.countAwaiting(kim, ['auditor'])).toBe(0)
    expect(await outcome(approve(kim, request))).toBe('conflict')
    expect(await outcome(withdraw(sam, request))).toBe('conflict')
    expect(await outcome(createRequest(sam))).toBe('done')
  })

  it('is closed by one rejection', async () => {
    const request = await createRequest(sam, 'vault')
    await approve(kim, request)
    expect((await approve(joe, request, { decision: 'rejected' })).status).toBe('rejected')
    expect(await outcome(approve(joe, request))).toBe('conflict')
    expect(await heldRoles(sam)).toEqual([])
  })

  it('treats two accounts with the same email as one person', async () => {
    const [own, others] = [await createRequest(kim), await createRequest(sam, 'vault')]
    await approve(kim, others)
    for (const by of [kim, kimElsewhere]) {
      expect(await outcome(approve(by, own)), by.subject).toBe('forbidden')
      expect(await outcome(approve(by, others)), by.subject).toBe('conflict')
      expect(await store.requests.countAwaiting(by, ['auditor', 'vault'])).toBe(0)
    }
    expect(await outcome(createRequest(kimElsewhere))).toBe('conflict')
  })

  it.each([
    ['makes the role unrequestable', 'forbidden', policyWith({ auditor: {} })],
    [
      'lets only other people request the role',
      'forbidden',
      policyWith({ auditor: { request: { allow: [{ domain: 'other.example' }] } } }),
    ],
    ['denies the requester', 'forbidden', policyWith({}, [{ email: 'sam@example.com' }])],
    [
      'allows less time',
      'invalid_request',
      policyWith({ auditor: { request: { allow: ANYBODY, maxDuration: '29m' } } }),
    ],
  ])('can be rejected but not approved under a new policy that %s', async (_, code, policy) => {
    const request = await createRequest(sam)
    expect(await outcome(approve(kim, request, { policy }))).toBe(code)
    expect(await outcome(approve(kim, request, { policy, decision: 'rejected' }))).toBe('done')
  })

  it('extends a role without a gap, and only the requester can end that access', async () => {
    await approve(kim, await createRequest(sam))
    clock.now += 20 * MINUTE
    const second = await approve(kim, await createRequest(sam))
    clock.now += 20 * MINUTE
    expect(await heldRoles(sam)).toEqual(['auditor', 'viewer'])
    expect((await store.listGrants({ limit: 9 })).items).toHaveLength(1)
    expect(await outcome(withdraw(kim, second))).toBe('forbidden')
    expect(await withdraw(sam, second)).toMatchObject({
      status: 'withdrawn',
      expiresAt: new Date(clock.now).toISOString(),
    })
    expect(await heldRoles(sam)).toEqual([])
  })

  it.each([
    ['longer', 0],
    ['shorter', 1],
  ])('ends both requested grants of a role when the %s one is withdrawn', async (_, index) => {
    const requests = [await createRequest(sam, 'emergency', 30), await createRequest(sam, 'emergency', 5)]
    await Promise.all([createRequest(lee, 'emergency'), approve(kim, await createRequest(sam))])
    await withdraw(sam, requests[index])
    expect(await heldRoles(sam)).toEqual(['auditor', 'viewer'])
    expect(await heldRoles(lee)).toEqual(['emergency'])
    expect((await requestsOf(sam)).filter(({ status }) => status === 'withdrawn')).toHaveLength(2)
  })

  it('never shortens a role that is already held', async () => {
    await approve(kim, await createRequest(sam, 'auditor', 240))
    await approve(kim, await createRequest(sam, 'auditor', 1))
    clock.now += HOUR
    expect(await heldRoles(sam)).toContain('auditor')
  })

  it('makes a just-in-time admin who cannot approve, and whose grants cannot outlast their own access', async () => {
    const justInTime = await approve(kim, await createRequest(sam, 'admin', 60))
    const [end, pending] = [new Date(justInTime.expiresAt), await createRequest(joe)]
    expect(await outcome(grantAdmin(sam, lee, null))).toBe('forbidden')
    await expect(grantAdmin(sam, lee, new Date(+end + 1))).rejects.toThrow('2030-01-15 13:00 UTC')
    expect(await grantAdmin(sam, lee, end)).toMatchObject({ isBorrowed: true })
    expect(await outcome(approve(sam, pending))).toBe('forbidden')
    expect(await outcome(approve(lee, pending))).toBe('forbidden')
    expect(await outcome(grantAdmin(lee, sam, new Date(+end + 1)))).toBe('forbidden')
    expect(await outcome(grantAdmin(lee, sam, end))).toBe('done')

    clock.now += MINUTE
    const longer = await approve(kim, await createRequest(sam, 'admin', 60))
    expect(await heldRoles(lee)).toContain('admin')
    await withdraw(sam, longer)
    expect(await heldRoles(sam)).toEqual([])
    expect(await heldRoles(lee)).toEqual([])
  })

  it('is refused beyond a person’s 10 pending requests, even if they arrive together, and beyond 50 a day', async () => {
    const names = Array.from({ length: 12 }, (_, i) => `r${i}`)
    const policy = policyWith(
      Object.fromEntries(names.map((name) => [name, { request: { allow: ANYBODY } }])),
    )
    const outcomes = await Promise.all(names.map((name) => outcome(createRequest(sam, name, 1, policy))))
    expect(outcomes.sort()).toEqual([...Array(10).fill('done'), 'too_many_requests', 'too_many_requests'])
    for (let i = 0; i < 50; i++) await createRequest(lee, 'emergency')
    expect(await outcome(createRequest(lee, 'emergency'))).toBe('too_many_requests')
    clock.now += 24 * HOUR
    expect(await createRequest(lee, 'emergency')).toMatchObject({ status: 'approved', isBreakGlass: true })
  })

  it('has one outcome when two instances decide or withdraw it at once', async () => {
    // PGlite runs one transaction at a time, so every round would take the same course there.
    const rounds = kind === 'pglite' ? 1 : 8
    for (let round = 0; round < rounds; round++) {
      await resetStore()
      const [first, second] = [await createRequest(sam), await createRequest(lee)]
      const [kimsApproval, joesApproval, , withdrawal] = await Promise.all(
        [
          approve(kim, first),
          approve(joe, first, { on: createInstance() }),
          approve(kim, second),
          withdraw(lee, second, createInstance()),
        ].map(outcome),
      )
      clock.now += 1000
      expect([kimsApproval, joesApproval].sort()).toEqual(['conflict', 'done'])
      expect(withdrawal).toBe('done')
      expect(await selectColumn('select subject from grants where revoked_at is null')).toEqual([sam.subject])
      expect(await requestsOf(lee)).toMatchObject([{ status: 'withdrawn' }])
    }
  })

  it.each(['grants', 'audit_events', 'iap_admin_notices'])(
    'is left as it was when writing to %s fails',
    async (table) => {
      const request = await createRequest(sam)
      await execute(`alter table ${table} add constraint broken check (false) not valid`)
      const result = await outcome(approve(kim, request))
      await execute(`alter table ${table} drop constraint broken`)
      expect(result).toBe('store_unavailable')
      expect(await requestsOf(sam)).toEqual([request])
      expect(await heldRoles(sam)).toEqual([])
      expect(await selectColumn('select action from audit_events')).toEqual(['request.created'])
    },
  )
})
