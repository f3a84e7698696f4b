import { afterAll, expect, it } from 'vitest'
import { TOKEN_HEADER } from '@/lib/iap/protocol'
import { requireRole } from '@/lib/server/access'
import { currentRequest } from '@/lib/server/runtime/request-context'
import { compile } from '../policy/evaluate/fixtures'
import { admin, describeOnEachDatabase, grantToLee, lee, store } from '../store/fixtures'
import { deploy, useStoreClock } from './admin/runtime'

afterAll(() => delete globalThis.iapAdminRuntime)

describeOnEachDatabase('one request', () => {
  it('does not pass checks of two exclusive roles, although its grants change between them', async () => {
    useStoreClock()
    deploy(compile({ roles: { creator: {}, approver: {} }, exclusive: [['creator', 'approver']] }))
    const inRequest = (work) =>
      currentRequest.run(
        { url: 'http://app/', headers: new Headers({ [TOKEN_HEADER]: JSON.stringify(lee) }) },
        work,
      )
    const { id } = await store.grant(grantToLee({ role: 'creator' }), admin)
    await inRequest(async () => {
      await requireRole('creator')
      await store.revoke(id, admin)
      await store.grant(grantToLee({ role: 'approver' }), admin)
      await expect(async () => await requireRole('approver')).rejects.toMatchObject({ code: 'conflict' })
    })
    expect(await inRequest(() => requireRole('approver'))).toEqual(lee)
  })
})
