// Tests how long the grant cache waits and how long it is trusted, on a clock that only the test advances.
import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { createStore } from '@/lib/store/store'
import { identityOf, person } from '../../../support/tokens'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

/** Creates a store on a fake database without grants, whose every answer takes `delay()` milliseconds. */
function setUp(delay, afterEachQuery) {
  const calls = []
  const rows = new Proxy(() => {}, {
    get: (_, name) => (name === 'then' ? (resolve) => resolve([]) : () => rows),
  })
  async function run(priority, work) {
    calls.push(priority)
    const ms = delay()
    await new Promise((resolve) => ms < Infinity && setTimeout(resolve, ms))
    return work({ select: () => rows }).finally(afterEachQuery)
  }
  const database = { run, failure: () => null }
  return { calls, store: createStore({ database, now: Date.now, onEvent() {} }) }
}

/** Advances the clock, and returns the promise’s result by then. */
async function after(ms, promise) {
  let result = 'still waiting'
  void promise.then((value) => (result = value))
  await vi.advanceTimersByTimeAsync(ms)
  return result
}

it('a request that may need no grant waits under a second, and only once', async () => {
  const { store } = setUp(() => Infinity)
  store.writeBuffer.add({ identity: identityOf(person('lee')), groups: [], at: new Date() })
  const waiting = Promise.all([store.grantCache.getOrWait(), store.writeBuffer.flush()])
  expect(
    await after(
      800,
      waiting.then(([grants]) => grants),
    ),
  ).toBeNull()
  expect(await after(0, store.grantCache.getOrWait())).toBeNull()
})

it('a request that needs a grant waits for 5 s', async () => {
  const { store } = setUp(() => Infinity)
  const answer = store.grantCache.getFresh(Date.now())
  expect(await after(4900, answer)).toBe('still waiting')
  expect(await after(200, answer)).toBeNull()
})

it('a refresh that hangs is overtaken by a second one', async () => {
  const delays = [Infinity]
  const { store } = setUp(() => delays.shift() ?? 10)
  expect(await after(1500, store.grantCache.getFresh(Date.now()))).toHaveProperty('forIdentity')
})

it('cached grants stop being trusted within 5 s, even if the clock is set back', async () => {
  let delay = 10
  const { store } = setUp(() => delay)
  await after(100, store.grantCache.getFresh(Date.now()))
  delay = Infinity
  await vi.advanceTimersByTimeAsync(3000)
  expect(store.grantCache.getCached()).not.toBeNull()
  await vi.advanceTimersByTimeAsync(1500)
  expect(store.grantCache.getCached()).toBeNull()
  vi.setSystemTime(Date.now() - 3_600_000)
  expect(store.grantCache.getCached()).toBeNull()
})

it('any number of requests share one query, and none runs without a request', async () => {
  const { store, calls } = setUp(() => 10)
  await after(100, store.grantCache.getFresh(Date.now()))
  calls.length = 0
  await vi.advanceTimersByTimeAsync(60_000)
  expect(calls).toEqual([])
  const answers = await after(
    100,
    Promise.all(Array.from({ length: 500 }, () => store.grantCache.getOrWait())),
  )
  expect(answers.filter(Boolean)).toHaveLength(500)
  expect(calls).toEqual(['role_check'])
})

it('a stream of the instance’s own changes keeps nobody waiting', async () => {
  let isStreaming = false
  const { store } = setUp(
    () => 10,
    () => isStreaming && store.grantCache.invalidate(),
  )
  await after(100, store.grantCache.getFresh(Date.now()))
  store.grantCache.invalidate()
  isStreaming = true
  expect(store.grantCache.getCached()).toBeNull()
  const answers = [store.grantCache.getFresh(Date.now()), store.grantCache.getOrWait()]
  for (const grants of await after(100, Promise.all(answers))) expect(grants).toHaveProperty('forIdentity')
})
