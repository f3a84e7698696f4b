import { expect, it, onTestFinished, vi } from 'vitest'
import { createCompanyChecks } from '@/lib/server/startup/company-checks'

it('shares a run, gives each check 3 seconds, and calls a check that hangs only once a minute', async () => {
  vi.useFakeTimers()
  onTestFinished(() => vi.useRealTimers())
  let failLate
  const hanging = vi.fn().mockReturnValueOnce(new Promise((_, reject) => (failLate = reject)))
  const [healthy, writeRateLimited, onAnswer] = [vi.fn(), vi.fn(), vi.fn()]
  const runChecks = createCompanyChecks({ hanging, healthy }, { writeRateLimited }, Date.now)
  const readFailures = async () => (await runChecks()).map(({ failure }) => failure)
  const tooSlow = ['The check did not answer within 3 seconds.', null]

  void Promise.all([readFailures(), readFailures()]).then(onAnswer)
  await vi.advanceTimersByTimeAsync(2999)
  expect(onAnswer).not.toHaveBeenCalled()
  await vi.advanceTimersByTimeAsync(50_000)
  expect(onAnswer).toHaveBeenCalledWith([tooSlow, tooSlow])
  expect(await readFailures()).toEqual(tooSlow)
  expect([hanging, healthy].map(({ mock }) => mock.calls.length)).toEqual([1, 2])

  await vi.advanceTimersByTimeAsync(10_000)
  expect(await readFailures()).toEqual([null, null])
  failLate(new Error('The host is gone.'))
  await vi.advanceTimersByTimeAsync(0)
  expect(writeRateLimited.mock.calls).toEqual(
    ['3 seconds', '3 seconds', 'The host is gone.'].map((cause) => [
      'ERROR',
      expect.stringContaining(cause),
      { code: 'check_failed', check: 'hanging' },
    ]),
  )
})
