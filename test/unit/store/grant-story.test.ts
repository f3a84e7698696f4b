import { expect, it } from 'vitest'
import { outcome } from '../../support/store'
import {
  admin,
  addEvents,
  describeOnEachDatabase,
  eventAt,
  grantToLee,
  kim,
  lee,
  START,
  store,
  visit,
} from './fixtures'
import { approve, createRequest, MINUTE } from './requests/fixtures'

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
    expect(await store.readGrantStory({ grant: grant.id })).toMatchObject({
      request: { id, decisions: [{ by: kim.email }] },
      grant: { expiresAt: new Date(START + 30 * MINUTE).toISOString() },
      paths: ['/z', '/api/z', '/a'],
      changes: orders.slice(1).map((target) => ({ target })),
      hasMoreChanges: true,
      revocation: null,
    })

    await store.revoke(grant.id, admin)
    expect(await store.readGrantStory({ request: id })).toMatchObject({ revocation: { actor: kim.email } })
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
