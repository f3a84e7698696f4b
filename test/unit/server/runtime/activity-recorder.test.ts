import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { createActivityRecorder } from '@/lib/server/runtime/activity-recorder'
import { identityOf, person } from '../../../support/tokens'

beforeEach(() => void vi.useFakeTimers({ now: Date.UTC(2030, 0, 1, 23) }))
afterEach(() => void vi.useRealTimers())

it('records a person’s visit once a UTC day, and a denial once in ten minutes', async () => {
  const events = []
  const activity = createActivityRecorder({
    store: null,
    policyHash: 'p',
    policy: parsePolicy('version: 1'),
    now: Date.now,
    onEvent: (event) => events.push(event),
  })
  const kim = identityOf(person('kim'))
  for (let minute = 0; minute < 70; minute++, vi.advanceTimersByTime(60_000)) {
    await activity.recordVisit(kim, { groups: [], failure: null })
    await activity.recordDenial(kim, { role: 'admin', cause: 'Why', reference: '0' }, `/path/${minute}`)
  }
  const times = (action) =>
    events.filter((event) => event.action === action).map(({ at }) => at.slice(11, 16))
  expect(times('person.seen')).toEqual(['23:00', '00:00'])
  expect(times('access.denied')).toEqual(['23:00', '23:10', '23:20', '23:30', '23:40', '23:50', '00:00'])
})
