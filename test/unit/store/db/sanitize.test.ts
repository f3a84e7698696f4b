import { expect, it } from 'vitest'
import { sanitize, sanitizeJson } from '@/lib/store/db/sanitize'
import { identityOf } from '../../../support/tokens'
import { admin, describeOnEachDatabase, grantedRoles, grantToLee, store, visit } from '../fixtures'

describeOnEachDatabase('the store', () => {
  it('accepts claims with null bytes, lone surrogates and a very long subject', async () => {
    const long = Array.from({ length: 3000 }, (_, i) =>
      String.fromCharCode(0x4e00 + ((i * 7919) % 20_000)),
    ).join('')
    const odd = identityOf({
      sub: `accounts.google.com:\0${long}`,
      email: 'a\0\ud800@example.com',
      additional_claims: { '\0': ['\udc00'] },
    })
    await visit(odd)
    expect(await grantedRoles(odd)).toEqual([])
    await store.grant(grantToLee({ reason: 'a\0b' }), {
      ...admin,
      identity: { ...odd, subject: admin.identity.subject },
    })
    expect((await store.listPeople(undefined, { limit: 9 })).items).toHaveLength(1)
    expect(store.failure()).toBeNull()
  })
})

it('sanitizes JSON text as it does the value', () => {
  const value = { 'a\0': ['\ud800 \udfff', '😀', '\\u0000', '\\\0', '"\n'] }
  expect(JSON.parse(sanitizeJson(JSON.stringify(value)))).toEqual(sanitize(value))
})
