import { expect, it, onTestFinished } from 'vitest'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { readView } from '@/lib/server/admin/review/views'
import { external, identityOf, person } from '../../../support/tokens'
import { deploy } from '../../server/admin/runtime'
import { admin, clock, describeOnEachDatabase, grantToLee, kim, lee, START, store, visit } from '../fixtures'

describeOnEachDatabase('the list of people', () => {
  it('is ordered by last visit', async () => {
    const zoe = identityOf(external('z@example.com', { name: 'Zoë 李' }))
    await visit(kim, zoe, lee)
    clock.now += 1000
    await visit(kim, kim)
    const first = await store.listPeople(undefined, { limit: 2 })
    const second = await store.listPeople(undefined, { limit: 2, cursor: first.next })
    expect([...first.items, ...second.items]).toMatchObject([
      { identity: kim, firstSeenAt: new Date(START), lastSeenAt: new Date(clock.now) },
      { identity: zoe },
      { identity: lee },
    ])
  })

  it('is searched word by word, as are the grants and the review', async () => {
    const names = { zoe: 'Zoë van Berg 李', ana: 'Ana O’Neil', soren: 'Søren Strauß' }
    const people = [
      ...Object.entries(names).map(([id, name], index) =>
        external(
          `u${index}@example.com`,
          { name, email_verified: true },
          { sub: `securetoken.google.com/p:${id[0]}` },
        ),
      ),
      person('1', { email: 'sam.okafor@example.com' }),
      person('2', { email: "luc.d'arc@example.com" }),
    ].map(identityOf)
    const [zoe, ana, soren, sam, luc] = people
    await visit(...people)
    for (const [index, { email, subject }] of people.entries()) {
      await store.grant(grantToLee({ to: index % 2 ? { email } : { subject } }), admin)
    }
    deploy(parsePolicy('version: 1\nroles: { auditor: {} }'))
    onTestFinished(() => delete globalThis.iapAdminRuntime)

    for (const [q, ...found] of [
      ['Sam Okafor', sam],
      ['"Okafor, Sam" <SAM.OKAFOR@example.com>', sam],
      ['berg  ZOE', zoe],
      ['李', zoe],
      ["o'neil", ana],
      ['ONeil', ana],
      ['Luc d’Arc', luc],
      ['soren strauss', soren],
      ['SØREN', soren],
      [soren.subject, soren],
      ['Sam Berg'],
      ['%'],
      ['\0'],
    ]) {
      const { lists } = await readView({ tab: 'people', q }, '')
      const emails = found.map(({ email }) => email)
      expect({
        q,
        people: (await store.listPeople(q, { limit: 9 })).items.map(({ identity }) => identity.email),
        grants: (await store.listGrants({ search: q, limit: 9 })).items.map(({ holder }) => holder),
        review: lists.people.items.map(({ row }) => row.person),
      }).toEqual({ q, people: emails, grants: emails, review: emails })
    }
  })

  it('is completed by the grants to people who have not signed in', async () => {
    await visit(lee)
    for (const to of [{ email: lee.email }, { subject: lee.subject }, { email: 'hélène.lee@example.com' }]) {
      await store.grant(grantToLee({ to }), admin)
    }
    const holders = async (filter) =>
      (await store.listGrants({ ...filter, limit: 9 })).items.map(({ holder }) => holder)
    expect(await holders({ search: 'lee' })).toHaveLength(3)
    expect(await holders({ search: 'lee', isUnclaimed: true })).toEqual(['hélène.lee@example.com'])
    expect(await holders({ search: 'Helene auditor' })).toEqual(['hélène.lee@example.com'])
    expect(await holders({ search: 'Helene admin' })).toEqual([])
  })
})
