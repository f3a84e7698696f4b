import { expect, it } from 'vitest'
import { outcome } from '../../support/store'
import { identityOf, person } from '../../support/tokens'
import {
  admin,
  addEvents,
  clock,
  describeOnEachDatabase,
  eventAt,
  grantToLee,
  kim,
  lee,
  START,
  store,
  visit,
} from './fixtures'
import { approve, createRequest, grantAdmin, MINUTE, sam } from './requests/fixtures'

describeOnEachDatabase('a grant’s story', () => {
  it('has the request, its approval, each path once, the latest changes, and the revocation', async () => {
    await visit(lee)
    const { id } = await createRequest(lee)
    expect(await store.readGrantStory({ request: id })).toMatchObject({
      request: { status: 'pending' },
      grant: null,
    })

    await approve(kim, { id })
    const { grant } = await store.readGrantStory({ request: id })
    const underGrant = (action) => (target, i) =>
      eventAt(START + i, { action, target, actor: lee.email, grantIds: [grant.id] })
    const orders = Array.from({ length: 21 }, (_, i) => `order ${i}`)
    await addEvents(['/z', '/api/z', '/a', '/z'].map(underGrant('iap:role.used')))
    await addEvents(orders.map(underGrant('refund.issued')))
    await addEvents([underGrant('iap:change.refused')('a', 30), underGrant('access.denied')('b', 31)])
    expect(await store.readGrantStory({ grant: grant.id })).toMatchObject({
      request: { id, decisions: [{ by: kim.email }] },
      grant: { expiresAt: new Date(START + 30 * MINUTE).toISOString() },
      paths: ['/z', '/api/z', '/a'],
      changes: orders.slice(1).map((target) => ({ target })),
      hasMoreChanges: true,
      refusals: [{ target: 'a' }, { target: 'b' }],
      hasMoreRefusals: false,
      revocation: null,
    })

    await store.revoke(grant.id, admin)
    expect(await store.readGrantStory({ request: id })).toMatchObject({ revocation: { actor: kim.email } })
  })

  it('has the grants that were revoked with it, however indirect, and none that had ended before', async () => {
    const { id } = await approve(kim, await createRequest(lee, 'admin'))
    const [ada, bo] = ['ada', 'bo'].map((name) => identityOf(person(name)))
    const end = new Date(START + MINUTE)
    const child = await grantAdmin(lee, sam, end)
    const grandchild = await grantAdmin(sam, ada, end)
    await store.revoke((await grantAdmin(lee, bo, end)).id, admin)
    clock.now += 1000
    await store.revoke((await store.readGrantStory({ request: id })).grant.id, admin)
    expect((await store.readGrantStory({ request: id })).revokedWithIt).toMatchObject([
      { id: child.id },
      { id: grandchild.id },
    ])
  })

  it('has no request for a direct grant, and is not found for an unknown id', async () => {
    const grant = await store.grant(grantToLee(), admin)
    expect(await store.readGrantStory({ grant: grant.id })).toMatchObject({
      request: null,
      grant,
      changes: [],
    })
    expect(await outcome(store.readGrantStory({ request: grant.id }))).toBe('not_found')
  })
})
