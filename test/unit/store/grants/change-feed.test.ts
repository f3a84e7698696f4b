import { expect, it } from 'vitest'
import { identityOf, person } from '../../../support/tokens'
import {
  admin,
  clock,
  createInstance,
  database,
  describeOnEachDatabase,
  execute,
  grantedRoles,
  grantToLee,
  lee,
  store,
} from '../fixtures'

describeOnEachDatabase('the grant cache', () => {
  it('sees another instance’s revocation after 2 s', async () => {
    const { id } = await store.grant(grantToLee(), admin)
    expect(await grantedRoles(lee)).toEqual(['auditor'])
    await createInstance().revoke(id, admin)
    clock.now += 2000
    expect(await grantedRoles(lee)).toEqual([])
  })

  it.each([
    ['deleted', 'delete from grants', []],
    ['truncated', 'truncate grants', []],
    ['given to somebody else', "update grants set email = 'other@example.com'", []],
    ['changed to another role', "update grants set role = 'viewer'", ['viewer']],
  ])('notices a grant that was %s with plain SQL', async (_, statement, roles) => {
    await store.grant(grantToLee(), admin)
    expect(await grantedRoles(lee)).toEqual(['auditor'])
    await execute(statement)
    clock.now += 2000
    expect(await grantedRoles(lee)).toEqual(roles)
  })

  it('notices a restored backup whose changes have the same numbers', async () => {
    await store.grant(grantToLee(), admin)
    expect(await grantedRoles(lee)).toEqual(['auditor'])
    await database.run('write', (_, script) =>
      script(`alter table grants disable trigger user; delete from grants; alter table grants enable trigger user;
          update iap_admin_grant_changes set stamp = gen_random_uuid()`),
    )
    clock.now += 2000
    expect(await grantedRoles(lee)).toEqual([])
  })

  it('reads all of 11,000 grants that were inserted with plain SQL', async () => {
    await store.grant(grantToLee(), admin)
    expect(await grantedRoles(lee)).toEqual(['auditor'])
    await execute(`insert into grants (email, role, reason, granted_by, created_at)
      select 'p' || i || '@example.com', 'viewer', '', '', now() from generate_series(1, 11000) i`)
    clock.now += 2000
    expect((await store.grantCache.getFresh(clock.now)).all().length).toBe(11_001)
    expect(await grantedRoles(lee)).toEqual(['auditor'])
    expect(await grantedRoles(identityOf(person('p11000')))).toEqual(['viewer'])
  })
})
