import { expect, it } from 'vitest'
import { external, identityOf, person } from '../../support/tokens'
import { inSecurity, SECURITY, setUpGroups } from './group-lookup'

it.each([
  ['the policy names no group', { policyGroups: [] }, person('ana')],
  ['the identity is not Google’s', {}, external('ana@example.com', { email_verified: true })],
  ['the person has no email', {}, person('ana', { email: undefined })],
])('calls no API when %s', async (_, options, claims) => {
  const { lookUp, api, metadata } = await setUpGroups(inSecurity, options)
  expect(await lookUp(claims)).toEqual({ groups: [], failure: null })
  expect([...api.requests, ...metadata.requests]).toEqual([])
})

it('makes one lookup for concurrent requests, and caches it for two minutes', async () => {
  const { lookUp, api, clock } = await setUpGroups(inSecurity)
  const results = await Promise.all(Array.from({ length: 20 }, () => lookUp()))
  expect(results.at(-1).groups).toEqual([SECURITY])
  clock.seconds = 119
  await lookUp()
  expect(api.requests).toHaveLength(1)
  clock.seconds = 120
  api.answer = () => [500, '']
  expect((await lookUp()).groups).toEqual([])
})

it('counts the two minutes from the question, even if the answer is read after a pause', async () => {
  const { lookUp, api, clock } = await setUpGroups(() => {
    clock.seconds += 600
    return inSecurity()
  })
  await lookUp()
  await lookUp()
  expect(api.requests).toHaveLength(2)
})

it('probes with an earlier email if the caller cannot be looked up', async () => {
  const { groups, lookUp, api } = await setUpGroups(inSecurity)
  const caller = identityOf(external('sam@example.com', { email_verified: true }))
  await groups.probe(caller)
  expect(groups.status().checkedAt).toBeNull()
  await lookUp()
  await groups.probe(caller)
  const queries = api.requests.map(({ url }) => url.searchParams.get('query'))
  expect(queries).toEqual(Array(2).fill(expect.stringContaining('ana@example.com')))
})
