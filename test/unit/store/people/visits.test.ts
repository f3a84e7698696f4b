import { expect, it } from 'vitest'
import { toGroupList } from '@/lib/store/model/visit'
import { clock, describeOnEachDatabase, lee, store } from '../fixtures'

const [FINANCE, OPS] = ['finance@example.com', 'ops@example.com']

describeOnEachDatabase('a visit', () => {
  it('keeps the earlier groups if its lookup failed, even within one batch', async () => {
    const found = { memberOf: [FINANCE], lookedUp: toGroupList(new Set([FINANCE, OPS])), settings: 'direct' }
    for (const groups of [found, null]) {
      store.writeBuffer.add({ identity: lee, groups, at: new Date(++clock.now) })
    }
    await store.writeBuffer.close(new Promise(() => undefined))
    const [account] = (await store.findPerson(lee.subject)).accounts
    expect(account).toMatchObject({ groups: [FINANCE], lastSeenAt: new Date(clock.now) })
    expect([FINANCE, OPS, 'new@example.com'].filter((group) => account.absentGroups.has(group))).toEqual([
      OPS,
    ])
  })
})
