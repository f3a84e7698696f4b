import { expect, it } from 'vitest'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { actor } from '../../support/store'
import { external, identityOf, person } from '../../support/tokens'
import {
  admin,
  clock,
  describeOnEachDatabase,
  execute,
  grantedRoles,
  grantToLee,
  kim,
  lee,
  listEvents,
  loggedEvents,
  selectColumn,
  store,
} from './fixtures'

const POLICY = parsePolicy(`version: 1
roles:
  admin:
    allow: [{ email: [kim@example.com, ana@example.com, joe@example.com] }]
    request: { allow: [{ email: sam@example.com }], approvals: 0 }
  billing: { request: { allow: [{ domain: example.com }], approvals: 2 } }`)
const [ana, joe, sam] = ['ana', 'joe', 'sam'].map((name) => identityOf(person(name)))

async function visit(identity) {
  store.writeBuffer.add({ identity, groups: null, at: new Date((clock.now += 61_000)) })
  await store.writeBuffer.close(new Promise(() => undefined))
  clock.now += 1000
}
const offboard = (name, by = kim) => store.offboard({ name, reason: 'Left' }, actor(by, POLICY))
const requestBilling = () =>
  store.requests.create({ role: 'billing', reason: 'Why', minutes: 60 }, actor(lee, POLICY))
const approve = ({ id }, identity) =>
  store.requests.recordDecision(
    id,
    { decision: 'approved', comment: null, requester: { identity: lee, groups: [] } },
    actor(identity, POLICY),
  )

describeOnEachDatabase('offboarding', () => {
  it('withdraws the person’s approval of a request that is still pending', async () => {
    await visit(ana)
    const request = await requestBilling()
    await approve(request, ana)
    expect(await offboard(ana.email)).toMatchObject({ approvalsWithdrawn: 1 })
    expect(await offboard(ana.email), 'a second time').toMatchObject({ approvalsWithdrawn: 0 })
    expect(await approve(request, joe)).toMatchObject({ status: 'pending', decisions: [{ by: joe.email }] })
    expect(await approve(request, kim)).toMatchObject({ status: 'approved' })
  })

  it('by a just-in-time admin is refused if it would reject a request or withdraw an approval', async () => {
    for (const identity of [ana, joe, lee]) await visit(identity)
    const request = await approve(await requestBilling(), ana)
    await store.requests.create({ role: 'admin', reason: 'Outage', minutes: 30 }, actor(sam, POLICY))
    for (const { email } of [lee, ana]) {
      await expect(offboard(email, sam), email).rejects.toMatchObject({
        code: 'forbidden',
      })
    }
    expect(await store.requests.get(request.id)).toEqual(request)
    expect(await offboard(joe.email, sam)).toMatchObject({ closed: 0 })
  })

  it('after a change of email leaves a grant that was made for the old email’s next holder', async () => {
    const [oak, elm] = ['j.oak', 'j.elm'].map((name) =>
      identityOf(person('j', { email: `${name}@example.com` })),
    )
    await visit(oak)
    await store.grant(grantToLee({ to: { email: oak.email }, role: 'viewer' }), admin)
    await visit(elm)
    await store.grant(grantToLee({ to: { email: oak.email } }), admin)
    await visit(elm)
    expect(await offboard(elm.email)).toMatchObject({ revoked: 1 })
    expect(await grantedRoles(identityOf(person('next', { email: oak.email })))).toEqual(['auditor'])
  })

  it('finds a grant to an unverified email, unless another account has verified it', async () => {
    const claimant = identityOf(external(lee.email))
    await visit(claimant)
    await store.grant(grantToLee(), admin)
    expect((await store.findPerson(claimant.subject)).grants).toHaveLength(1)
    expect(await offboard(claimant.subject)).toMatchObject({ revoked: 1 })

    await visit(lee)
    await store.grant(grantToLee(), admin)
    expect(await offboard(claimant.subject)).toMatchObject({ revoked: 0 })
  })

  it('finds an active grant that is older than 100 expired ones', async () => {
    const { id } = await store.grant(grantToLee(), admin)
    await execute(`insert into grants (id, email, role, reason, granted_by, created_at, expires_at)
      select gen_random_uuid(), email, role, reason, granted_by, created_at + '1 s', created_at + '2 s'
      from grants, generate_series(1, 100)`)
    await visit(lee)
    expect((await store.findPerson(lee.email)).grants.at(-1).id).toBe(id)
    expect(await offboard(lee.email)).toMatchObject({ revoked: 1 })
  })

  it('of an email does not touch the account that had it before', async () => {
    const nextHolder = identityOf(person('next', { email: lee.email }))
    await visit(lee)
    await store.grant(grantToLee({ to: { subject: lee.subject } }), admin)
    await visit(nextHolder)
    expect(await offboard(lee.email)).toMatchObject({
      revoked: 0,
    })
    expect((await store.findPerson(nextHolder.subject)).accounts).toMatchObject([{ isOffboarded: true }])
    expect((await store.findPerson(lee.subject)).accounts).toMatchObject([{ isOffboarded: false }])
  })

  it.each([
    ['who had signed in', true],
    ['who never had', false],
  ])('of somebody %s makes their next visit, and only that one, a return', async (_, hasSignedIn) => {
    if (hasSignedIn) await visit(lee)
    await offboard(lee.email)
    const offboardedAt = new Date(clock.now).toISOString()
    await visit(lee)
    await visit(lee)
    const returns = [{ actor: lee.email, target: lee.email, detail: { offboardedAt } }]
    expect(await listEvents({ action: 'iap:person.returned' })).toMatchObject(returns)
    expect(loggedEvents.filter(({ action }) => action === 'iap:person.returned')).toMatchObject(returns)
    expect(await selectColumn('select text from iap_admin_notices order by id')).toEqual([
      'offboarded',
      'returned',
    ])
  })
})
