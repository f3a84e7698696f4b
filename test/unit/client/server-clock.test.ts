import { expect, it, onTestFinished, vi } from 'vitest'
import { serverNow, setServerTime } from '@/lib/client/server-clock'

it('follows the server’s readings, but not one that was slow to arrive or is shown again', () => {
  const start = Date.UTC(2030, 0, 1)
  vi.useFakeTimers({ now: start + 3_600_000 })
  onTestFinished(() => vi.useRealTimers())
  setServerTime(start, 8000)
  expect(serverNow() - start).toBe(8000)

  vi.advanceTimersByTime(52_000)
  setServerTime(start + 58_000)
  setServerTime(start)
  expect(serverNow() - start).toBe(60_000)

  // Somebody corrects the browser's clock.
  vi.setSystemTime(start + 61_000)
  setServerTime(start + 61_000)
  expect(serverNow() - start).toBe(61_000)
})
