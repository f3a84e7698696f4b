import { expect, it } from 'vitest'
import { fromWallTime } from '@/lib/util/time-zone'

it.each([
  ['an ordinary time', '2025-01-31T00:00', 'Asia/Kathmandu', '2025-01-30T18:15'],
  ['the hour after a change', '2025-03-30T03:00', 'Europe/Berlin', '2025-03-30T01:00'],
  ['a skipped time', '2025-03-30T02:30', 'Europe/Berlin', '2025-03-30T01:30'],
  ['a skipped midnight', '2025-09-07T00:00', 'America/Santiago', '2025-09-07T04:00'],
  ['a midnight after a repeated hour', '2025-04-06T00:00', 'America/Santiago', '2025-04-06T04:00'],
  ['a repeated midnight', '2025-11-02T00:00', 'America/Havana', '2025-11-02T04:00'],
  ['a change far east of UTC', '2025-09-28T00:00', 'Pacific/Chatham', '2025-09-27T11:15'],
])('finds the instant of %s', (_, wallTime, timeZone, utcTime) => {
  expect(new Date(fromWallTime(Date.parse(`${wallTime}Z`), timeZone))).toEqual(new Date(`${utcTime}Z`))
})
