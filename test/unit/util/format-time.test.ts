import { expect, it } from 'vitest'
import { exactTime, relativeTime } from '@/lib/util/format-time'

it.each([
  [-5, 'just now'],
  [20, 'in seconds'],
  [599, 'in 9 min'],
  [3599, 'in 59 min'],
  [3659, 'in 1 h'],
  [95 * 60, 'in 1 h 35 min'],
  [86_399, 'in 23 h'],
  [36 * 3600, 'in 1 day 12 h'],
  [86_400 + 3599, 'in 1 day'],
  [90 * 86_400 - 1, 'in 89 days'],
  [-36 * 3600, '1 day ago'],
  [-3 * 86_400, '3 days ago'],
])('describes an offset of %i seconds as "%s"', (seconds, words) => {
  expect(relativeTime(seconds)).toBe(words)
})

it.each([
  ['2030-01-31T20:00:59.999Z', 'UTC', 'minute', '2030-01-31 20:00 UTC'],
  ['2030-01-31T20:00:59.999Z', 'Asia/Kolkata', 'second', '2030-02-01 01:30:59 UTC+5:30'],
  ['2030-01-31T20:00:00Z', 'America/St_Johns', 'minute', '2030-01-31 16:30 UTC-3:30'],
  ['2030-10-27T00:30:00Z', 'Europe/London', 'minute', '2030-10-27 01:30 UTC+1'],
  ['2030-10-27T01:30:00Z', 'Europe/London', 'minute', '2030-10-27 01:30 UTC'],
  ['2030-01-31T20:00:00+02:00', 'UTC', 'minute', '2030-01-31 18:00 UTC'],
  ['soon', 'Asia/Kolkata', 'minute', 'soon'],
])('shows %s in %s to the %s as "%s"', (iso, timeZone, precision, text) => {
  expect(exactTime(iso, timeZone, precision)).toBe(text)
})
