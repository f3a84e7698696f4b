import { expect, it } from 'vitest'
import { outcome } from '../../support/store'
import {
  admin,
  describeOnEachDatabase,
  execute,
  grantedRoles,
  grantToLee,
  lee,
  listEvents,
  loggedEvents,
  store,
} from './fixtures'

describeOnEachDatabase('the store', () => {
  it('grants and revokes a role, and records an audit event for each', async () => {
    expect(await grantedRoles(lee)).toEqual([])
    const grant = await store.grant(grantToLee(), admin)
    expect(grant).toMatchObject({
      email: 'lee@example.com',
      subject: null,
      grantedBy: 'kim@example.com',
      expiresAt: null,
    })
    expect(await grantedRoles(lee)).toEqual(['auditor'])
    await store.revoke(grant.id, admin)
    expect(await grantedRoles(lee)).toEqual([])
    expect(await outcome(store.revoke(grant.id, admin))).toBe('not_found')
    expect(await outcome(store.revoke("x' or true", admin))).toBe('not_found')
    expect(loggedEvents.map(({ action }) => action)).toEqual(['grant.created', 'grant.revoked'])
    expect(await listEvents()).toMatchObject(loggedEvents.toReversed())
  })

  it('commits no change whose audit event cannot be stored', async () => {
    const { id } = await store.grant(grantToLee(), admin)
    await execute('alter table audit_events add constraint broken check (false) not valid')
    const outcomes = {
      grant: await outcome(store.grant(grantToLee({ role: 'viewer' }), admin)),
      revoke: await outcome(store.revoke(id, admin)),
    }
    await execute('alter table audit_events drop constraint broken')
    expect(outcomes).toEqual({ grant: 'store_unavailable', revoke: 'store_unavailable' })
    expect((await store.listGrants({ limit: 10 })).items).toMatchObject([{ id }])
    expect(loggedEvents).toHaveLength(1)
  })
})
