import { expect, it } from 'vitest'
import { actor, outcome } from '../../../support/store'
import { external, identityOf, workforce } from '../../../support/tokens'
import {
  admin,
  clock,
  describeOnEachDatabase,
  grantedRoles,
  grantToLee,
  kim,
  lee,
  listEvents,
  START,
  store,
  visit,
} from '../fixtures'

describeOnEachDatabase('a grant', () => {
  it('to an email needs that email to be verified, and one to a subject does not', async () => {
    const unverified = identityOf(external('lee@example.com'))
    await store.grant(grantToLee(), admin)
    await store.grant(grantToLee({ to: { subject: unverified.subject }, role: 'viewer' }), admin)
    expect(await grantedRoles(unverified)).toEqual(['viewer'])
    expect(await grantedRoles(lee)).toEqual(['auditor'])
  })

  it('ends at its expiry, after which it can be given again', async () => {
    await store.grant(grantToLee({ expiresAt: new Date(START + 1000) }), admin)
    expect(await grantedRoles(lee)).toEqual(['auditor'])
    clock.now += 1000
    expect(await grantedRoles(lee)).toEqual([])
    expect((await store.listGrants({ limit: 10 })).items).toEqual([])
    expect(await outcome(store.grant(grantToLee(), admin))).toBe('done')
  })

  it('can be given to a workforce principal, but not by that principal', async () => {
    const noor = identityOf(workforce('staff', 'noor'))
    const request = grantToLee({ to: { subject: noor.principal } })
    expect(await outcome(store.grant(request, actor(noor)))).toBe('forbidden')
    await store.grant(request, admin)
    expect(await grantedRoles(noor)).toEqual(['auditor'])
    expect(await grantedRoles(identityOf(workforce('staff', 'other')))).toEqual([])
    await visit(noor)
    expect(await listEvents({ person: noor.subject })).toMatchObject([{ action: 'grant.created' }])
  })

  it('is created once when ten identical ones arrive together', async () => {
    const outcomes = await Promise.all(
      Array.from({ length: 10 }, () => outcome(store.grant(grantToLee(), admin))),
    )
    expect(outcomes.sort()).toEqual([...Array(9).fill('conflict'), 'done'])
    expect(await listEvents()).toHaveLength(1)
  })

  it('cannot be given to oneself, under any known email or subject', async () => {
    const secondAccount = identityOf(external('kim@example.com', { email_verified: true }))
    await visit(secondAccount)
    for (const to of [
      { email: 'KIM@example.com' },
      { subject: kim.subject },
      { subject: secondAccount.subject },
    ]) {
      expect(await outcome(store.grant(grantToLee({ to }), admin)), JSON.stringify(to)).toBe('forbidden')
    }
  })
})
