import { describe, expect, it, onTestFinished } from 'vitest'
import { createGroupSearch } from '@/lib/google/group-search'
import { startFake } from '../../support/servers'
import { person } from '../../support/tokens'
import { fakeTimeLimits } from '../fake-time-limits'
import { apiError, inSecurity, member, SECURITY, setUpGroups } from './group-lookup'
import { LABEL_CLAUSE, officialClient, typeErrors } from './official-client'

it('reads an empty reply as no groups', async () => {
  expect(await (await setUpGroups(() => [200, {}])).lookUp()).toEqual({ groups: [], failure: null })
})

it('follows pages to the end, past an empty one', async () => {
  const pages = {
    null: { memberships: [member(SECURITY)], nextPageToken: 'a+/=' },
    'a+/=': { nextPageToken: 'b' },
    b: { memberships: [member('last@example.com')] },
  }
  const { lookUp } = await setUpGroups((url) => [200, pages[url.searchParams.get('pageToken')]])
  expect((await lookUp()).groups).toEqual([SECURITY, 'last@example.com'])
})

it('ignores a group of an external identity source', async () => {
  const { lookUp } = await setUpGroups(() => [200, { memberships: [member(SECURITY, 'identitysources/1')] }])
  expect((await lookUp()).groups).toEqual([])
})

it.each([
  ["o'neil@example.com", String.raw`member_key_id == 'o\'neil@example.com'`],
  [String.raw`a\' || '1&x=@example.com`, String.raw`member_key_id == 'a\\\' || \'1&x=@example.com'`],
])('escapes the email %s, so that it stays inside the query’s string', async (email, query) => {
  const { lookUp, api } = await setUpGroups(inSecurity)
  await lookUp(person('x', { email }))
  expect(Object.fromEntries(api.requests[0].url.searchParams)).toEqual({ query, pageSize: '1000' })
})

it('tries the other form of a direct search after a 400, and then starts with the one that worked', async () => {
  const hasLabel = ({ searchParams }) => searchParams.get('query').endsWith(LABEL_CLAUSE)
  let accepted = [true]
  const { lookUp, api } = await setUpGroups((url) =>
    accepted.includes(hasLabel(url)) ? inSecurity() : [400, ''],
  )
  const groupsOf = async (name) => (await lookUp(person(name))).groups
  expect([await groupsOf('a'), await groupsOf('b')]).toEqual([[SECURITY], [SECURITY]])
  accepted = [false]
  expect(await groupsOf('c')).toEqual([SECURITY])
  accepted = []
  expect((await lookUp(person('d'))).failure.cause).toContain('answered 400')
  expect(api.requests.map(({ url }) => hasLabel(url))).toEqual([false, true, true, true, false, false, true])
})

describe('a failed search', () => {
  const secondPageFails = (url) =>
    url.searchParams.has('pageToken') ? [500, ''] : [200, { ...inSecurity()[1], nextPageToken: 'x' }]
  function pagesUntilTimeLimit(url, elapse) {
    const page = Number(url.searchParams.get('pageToken'))
    if (page === 3) elapse(3000)
    return [200, { nextPageToken: String(page + 1) }]
  }

  it.each([
    ['401', 'direct', apiError(401, 'Invalid credentials'), /service account/],
    [
      '403 from a disabled API',
      'nested',
      apiError(403, 'Off', [{ reason: 'SERVICE_DISABLED' }]),
      /^Enable the API/,
    ],
    ['403', 'direct', apiError(403, 'Permission denied'), /^Assign the Groups Reader role[^=]+$/],
    [
      '403 that names the edition',
      'nested',
      apiError(403, 'Needs a premium edition'),
      /^Set IAP_GROUPS=direct[^:]*:[^:]+$/,
    ],
    ['403', 'nested', apiError(403, 'Permission denied'), /IAP_GROUPS=direct.*Groups Reader/],
    ['429', 'direct', apiError(429, 'Quota'), /quota/],
    ['500', 'direct', apiError(500, 'Internal'), /usually temporary/],
    ['500 on the second page', 'direct', secondPageFails, /usually temporary/],
    ['a hang of 3 s', 'direct', (_, elapse) => elapse(3000), /usually temporary/],
    ['pages that go on for 3 s', 'direct', pagesUntilTimeLimit, /usually temporary/],
    ['HTML', 'direct', () => [200, '<html>'], /usually temporary/],
    ['JSON of another shape', 'direct', () => [200, { memberships: 'x' }], /usually temporary/],
  ])(
    'after %s in %s mode gives no group, names the remedy, and is cached for 5 s',
    async (_, mode, answer, remedy) => {
      const { lookUp, api, clock } = await setUpGroups(answer, { mode })
      expect(await lookUp()).toEqual({
        groups: [],
        failure: { cause: expect.any(String), remedy: expect.stringMatching(remedy) },
      })
      api.answer = inSecurity
      clock.seconds = 4
      expect((await lookUp()).groups).toEqual([])
      clock.seconds = 5
      expect(await lookUp()).toEqual({ groups: [SECURITY], failure: null })
    },
  )

  it('gives up on pages that never end, even within the time limit', async () => {
    fakeTimeLimits()
    const search = createGroupSearch({
      origin: 'https://api.example.com',
      mode: 'direct',
      token: { get: async () => 't' },
      fetch: async () => Response.json({ memberships: [member(SECURITY)], nextPageToken: 'more' }),
    })
    expect(await search('kim@example.com')).toEqual({
      groups: [],
      failure: {
        cause: expect.stringMatching(/too many pages/),
        remedy: expect.stringMatching(/usually temporary/),
      },
    })
  })
})

describe('compared with Google’s own client, the search', () => {
  it.each([
    ['direct', 'searchDirectGroups', 'SearchDirectGroupsResponse', ''],
    ['nested', 'searchTransitiveGroups', 'SearchTransitiveGroupsResponse', LABEL_CLAUSE],
  ])(
    'in %s mode sends the same request, and reads a reply of the described type',
    async (mode, method, schema, label) => {
      fakeTimeLimits()
      const pages = [
        { nextPageToken: 'p2' },
        { memberships: [{ group: 'groups/1', groupKey: { id: 'g@example.com' } }] },
      ]
      expect(typeErrors(schema, { ...pages[0], ...pages[1] })).toEqual([])
      const api = await startFake((url) => [200, pages[Number(url.searchParams.has('pageToken'))]])
      onTestFinished(api.close)

      const search = createGroupSearch({ origin: api.url, mode, token: { get: async () => 't' }, fetch })
      expect((await search('kim@example.com')).groups).toEqual(['g@example.com'])
      const query = `member_key_id == 'kim@example.com'${label}`
      await officialClient(api.url, 't')[method]({
        parent: 'groups/-',
        query,
        pageSize: 1000,
        pageToken: 'p2',
      })

      const [, ours, theirs] = api.requests.map(({ url, headers }) => ({
        path: url.pathname,
        query: Object.fromEntries(url.searchParams),
        authorization: headers.authorization,
      }))
      expect(ours).toEqual(theirs)
    },
  )
})
