import { expect, it } from 'vitest'
import { computeExpiresAt, listExpiryChoices, parseTypedExpiry } from '@/app/admin/people/expiry-choices'

const NOW = Date.UTC(2030, 0, 1)

it.each([
  [null, null, { 1: 60, 4: 240, 24: 1440, 168: 10_080, never: null }],
  [0, null, {}],
  [60, null, { 1: 59.5, longest: 59.5 }],
  [null, 59, { longest: 59 }],
  [120, 300, { 1: 60, longest: 119.5 }],
  [1440, 90, { 1: 60, longest: 90 }],
])(
  'with a limit of %s minutes and %s left as an admin, the minutes on offer are %o',
  (limit, left, minutes) => {
    const limits = { limit, adminExpiresAt: left && new Date(NOW + left * 60_000).toISOString() }
    const offered = listExpiryChoices(limits, NOW)
      .filter(([choice]) => choice !== 'custom')
      .map(([choice]) => [choice, computeExpiresAt(choice, limits, NOW)])
      .map(([choice, expiresAt]) => [choice, expiresAt && (Date.parse(expiresAt) - NOW) / 60_000])
    expect(Object.fromEntries(offered)).toEqual(minutes)
  },
)

it.each(['', '0020-01-31T10:00', '204010-01-31T10:00'])('"%s" is never sent as "no expiry"', (text) => {
  expect(parseTypedExpiry(text, 'Asia/Kolkata')).toBe('')
})
