import { describe, expect, it, onTestFinished, vi } from 'vitest'
import { loadKeyFile } from '@/lib/iap/key-file'
import { createKeyCache } from '@/lib/iap/keys'
import { startFake } from '../../support/servers'
import { createKey } from '../../support/tokens'
import { fakeTimeLimits } from '../fake-time-limits'

const [first, second] = [createKey('first'), createKey('second')]
const serving =
  (...keys) =>
  () => [200, { keys: keys.map(({ jwk }) => jwk) }, { 'cache-control': 'public, max-age=100' }]

let elapse

async function setUp(answer = serving(first)) {
  elapse = fakeTimeLimits()
  const server = await startFake(answer)
  onTestFinished(server.close)
  const clock = { seconds: 0 }
  const attempts = []
  function load() {
    attempts.push(clock.seconds)
    return loadKeyFile(new URL(server.url), fetch)
  }
  const keys = createKeyCache({ load, now: () => clock.seconds * 1000, onFailure() {} })
  const find = (kid) =>
    keys.getOrFetch(kid).then(
      () => 'found',
      (error) => error.code,
    )
  return { server, clock, attempts, keys, find }
}

describe('the key cache', () => {
  it('fetches once for concurrent requests, and again after max-age', async () => {
    const { find, attempts, clock } = await setUp()
    expect(new Set(await Promise.all(Array.from({ length: 100 }, () => find('first'))))).toEqual(
      new Set(['found']),
    )
    for (clock.seconds of [99, 100]) await find('first')
    expect(attempts).toEqual([0, 100])
  })

  it('finds a rotated key with one refetch', async () => {
    const { find, server, clock, attempts } = await setUp()
    await find('first')
    server.answer = serving(first, second)
    clock.seconds = 4
    expect(await find('second')).toBe('unknown_key')
    clock.seconds = 5
    expect(await Promise.all([find('second'), find('second')])).toEqual(['found', 'found'])
    expect(attempts).toEqual([0, 5])
  })

  it('fetches at most every 5 s, even for 10,000 invented key ids', async () => {
    const { find, clock, attempts } = await setUp()
    for (let i = 0; i < 10_000; i++) {
      clock.seconds = i / 500
      await find(`invented-${i}`)
    }
    expect(attempts).toEqual([0, 5, 10, 15])
  })

  describe.each([
    ['resets the connection', () => 'reset'],
    ['hangs for 4 s', () => elapse(4000)],
    ['answers 500', () => [500, { keys: [second.jwk] }]],
    ['answers HTML', () => [200, '<html>Sign in to the network</html>']],
    ['answers an empty set', () => [200, { keys: [] }]],
    ['redirects', () => [302, '', { location: '/elsewhere' }]],
  ])('when the server %s', (_, failure) => {
    it('keeps known keys for 24 hours past max-age', async () => {
      const { find, keys, server, clock } = await setUp()
      await find('first')
      server.answer = failure
      clock.seconds = 100 + 86_399
      expect(await find('first')).toBe('found')
      await keys.refresh()
      expect(keys.status().failure).toBeTypeOf('string')
      expect(await find('first')).toBe('found')
      clock.seconds += 1
      expect(await find('first')).toBe('keys_unavailable')
    })

    it('is unavailable from the start, and recovers 5 s later', async () => {
      const { find, server, clock } = await setUp(failure)
      expect(await find('first')).toBe('keys_unavailable')
      server.answer = serving(first)
      clock.seconds = 5
      expect(await find('first')).toBe('found')
    })
  })

  it('says that the fetch is failing if a key rotates while the server is down, and then finds the key', async () => {
    const { find, keys, server, clock } = await setUp()
    await find('first')
    server.answer = () => [500, '']
    clock.seconds = 5
    await expect(keys.getOrFetch('second')).rejects.toMatchObject({
      code: 'keys_unavailable',
      message: expect.stringContaining('fetching the current keys is failing'),
    })
    expect(await find('first')).toBe('found')
    server.answer = serving(first, second)
    clock.seconds = 10
    expect([await find('second'), await find('invented')]).toEqual(['found', 'unknown_key'])
  })

  it('keeps the planned refresh, however many early fetches have failed', async () => {
    const { find, keys, server, clock } = await setUp()
    await find('first')
    server.answer = () => [500, '']
    for (clock.seconds = 50; clock.seconds < 100; clock.seconds += 5) await keys.refresh()
    server.answer = serving(second)
    expect(await find('first')).toBe('unknown_key')
  })

  it('backs off while refreshes fail', async () => {
    const { find, server, clock, attempts } = await setUp()
    await find('first')
    server.answer = () => [500, '']
    for (clock.seconds = 100; clock.seconds < 1100; clock.seconds++) {
      await find('first')
    }
    expect(attempts).toEqual([0, 100, 105, 115, 135, 175, 255, 415, 715, 1015])
  })
})

describe('with keys past their max-age', () => {
  /** The cache holds the key "old". Each further fetch waits until the test settles its entry in `fetches`. */
  async function setUpStale() {
    vi.useFakeTimers()
    onTestFinished(() => vi.useRealTimers())
    const fileWith = (kid) => ({ keys: new Map([[kid, { kid }]]), maxAgeSeconds: 100 })
    const fetches = []
    const load = () =>
      new Promise((resolve, fail) => fetches.push({ answer: (kid) => resolve(fileWith(kid)), fail }))
    const keys = createKeyCache({ load, now: Date.now, onFailure() {} })
    const firstFetch = keys.refresh()
    fetches.pop().answer('old')
    await firstFetch
    await vi.advanceTimersByTimeAsync(100_000)
    function request(kid) {
      const state = { result: 'waiting' }
      keys.getOrFetch(kid).then(
        () => (state.result = 'found'),
        (error) => (state.result = error.code),
      )
      return state
    }
    /** Moves the clock without running a timer, as when the process has no CPU. */
    const pause = (ms) => vi.setSystemTime(Date.now() + ms)
    return { keys, fetches, request, pause }
  }

  it('the first request waits for the refresh, and a withdrawn key is refused', async () => {
    const { keys, fetches, request } = await setUpStale()
    expect(keys.getCached('old')).toBeUndefined()
    const visit = request('old')
    await vi.advanceTimersByTimeAsync(150)
    fetches[0].answer('new')
    await vi.advanceTimersByTimeAsync(0)
    expect(visit.result).toBe('unknown_key')
  })

  it('a server that hangs delays requests by one second in all', async () => {
    const { fetches, request } = await setUpStale()
    const first = request('old')
    await vi.advanceTimersByTimeAsync(999)
    expect(first.result).toBe('waiting')
    await vi.advanceTimersByTimeAsync(5)
    const second = request('old')
    await vi.advanceTimersByTimeAsync(0)
    expect({ first, second }).toEqual({ first: { result: 'found' }, second: { result: 'found' } })
    expect(fetches).toHaveLength(1)
  })

  it('a request after a pause waits again for the refresh that is still running', async () => {
    const { fetches, request, pause } = await setUpStale()
    request('old')
    await vi.advanceTimersByTimeAsync(1010)
    pause(6000)
    const visit = request('old')
    await vi.advanceTimersByTimeAsync(150)
    fetches[0].answer('new')
    await vi.advanceTimersByTimeAsync(0)
    expect(visit.result).toBe('unknown_key')
  })

  it('a new key is fetched again if the fetch from before a pause fails', async () => {
    const { keys, fetches, request, pause } = await setUpStale()
    void keys.refresh()
    pause(60_000)
    const visit = request('new')
    fetches[0].fail(new Error('The other side closed the connection.'))
    await vi.advanceTimersByTimeAsync(0)
    fetches[1].answer('new')
    await vi.advanceTimersByTimeAsync(0)
    expect(visit.result).toBe('found')
  })

  it('an answer that is read after a long pause does not count as fresh', async () => {
    const { keys, fetches, pause } = await setUpStale()
    const refresh = keys.refresh()
    pause(3_600_000)
    fetches[0].answer('old')
    await refresh
    expect(keys.getCached('old')).toBeUndefined()
  })
})
