import { expect, it } from 'vitest'
import { relativeTime } from '@/lib/client/ui/format-time'

it.each([
  [-5, 'just now'],
  [45, 'in seconds'],
  [540, 'in 9 min'],
  [3599, 'in 1 h'],
  [-86_400, '1 day ago'],
  [-3 * 86_400, '3 days ago'],
])('describes an offset of %i seconds as "%s"', (seconds, words) => {
  expect(relativeTime(seconds)).toBe(words)
})
