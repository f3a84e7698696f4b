import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { pageAt } from '@/lib/server/pages'
import { createActivityRecorder } from '@/lib/server/runtime/activity-recorder'
import { identityOf, person } from '../../../support/tokens'

beforeEach(() => void vi.useFakeTimers({ now: Date.UTC(2030, 0, 1, 23) }))
afterEach(() => void vi.useRealTimers())

const kim = identityOf(person('kim'))

function createRecorder() {
  const events = []
  const activity = createActivityRecorder({
    store: null,
    policyHash: 'p',
    policy: parsePolicy('version: 1'),
    findListedPage: (path) => pageAt(path)?.path,
    now: Date.now,
    onEvent: (event) => events.push(event),
  })
  return { activity, events }
}

it('records a denial once for each listed page, and once for all other paths', async () => {
  const { activity, events } = createRecorder()
  const denial = { cause: 'Why', reference: '0' }
  const recorded = ['/admin/audit', '/admin/policy', '/admin/people/a', '/made-up']
  const paths = [...recorded, '/admin/audit/', '/admin/people/b', '/admin/audit/x', null]
  for (const path of paths) await activity.recordDenial(kim, { ...denial, role: 'auditor' }, path)
  for (const path of paths) await activity.recordCustomDenial(kim, denial, path, [])
  expect(events.map(({ target }) => target)).toEqual([...recorded, ...recorded])
})

it('records a person’s visit once a UTC day, and a denial once in ten minutes', async () => {
  const { activity, events } = createRecorder()
  for (let minute = 0; minute < 70; minute++, vi.advanceTimersByTime(60_000)) {
    await activity.recordVisit(kim, { groups: [], failure: null })
    await activity.recordDenial(kim, { role: 'admin', cause: 'Why', reference: '0' }, `/path/${minute}`)
  }
  const times = (action) =>
    events.filter((event) => event.action === action).map(({ at }) => at.slice(11, 16))
  expect(times('person.seen')).toEqual(['23:00', '00:00'])
  expect(times('access.denied')).toEqual(['23:00', '23:10', '23:20', '23:30', '23:40', '23:50', '00:00'])
})
