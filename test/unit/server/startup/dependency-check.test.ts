import { expect, it, vi } from 'vitest'
import { createDependencyCheck } from '@/lib/server/startup/dependency-check'

it('probes once during a run and for five seconds after it, even if a probe fails', async () => {
  let [nowMs, finish] = [0, null]
  const slow = vi.fn(() => new Promise((resolve) => (finish = resolve)))
  const check = createDependencyCheck([() => Promise.reject(new Error('Down.')), slow], () => nowMs)
  const first = check()
  nowMs = 60_000
  const second = check()
  finish()
  await Promise.all([first, second])
  nowMs += 4999
  await check()
  expect(slow).toHaveBeenCalledTimes(1)
  nowMs += 1
  void check()
  expect(slow).toHaveBeenCalledTimes(2)
})
