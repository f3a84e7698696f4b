import type { GrantOption } from '@/lib/server/admin/people/grants'
import { fromWallTime } from '@/lib/util/time-zone'

const HOUR_MS = 3_600_000

/** Each value is a number of hours. */
const PRESETS = [
  ['1', 'In 1 hour'],
  ['4', 'In 4 hours'],
  ['24', 'In 1 day'],
  ['168', 'In 1 week'],
] as const

/** An expiry stays this far below the policy's limit, as the page's clock may be a little ahead of the server's. */
const CLOCK_SKEW_MS = 30_000

export interface ExpiryLimits extends Pick<GrantOption, 'limit'> {
  adminExpiresAt: string | null
}

const adminEndOf = ({ adminExpiresAt }: ExpiryLimits): number =>
  adminExpiresAt ? Date.parse(adminExpiresAt) : Infinity

/** Returns the latest expiry that the server would accept, or Infinity. */
export function findLatestExpiry(limits: ExpiryLimits, now: number): number {
  const policyEnd = limits.limit === null ? Infinity : now + limits.limit * 60_000 - CLOCK_SKEW_MS
  return Math.min(policyEnd, adminEndOf(limits))
}

/** Returns the choices, each a value and a label, that the server would accept. */
export function listExpiryChoices(limits: ExpiryLimits, now: number): (readonly [string, string])[] {
  if (limits.limit === 0) return []
  const presets = PRESETS.filter(
    ([hours]) => +hours * 60 <= (limits.limit ?? Infinity) && now + +hours * HOUR_MS <= adminEndOf(limits),
  )
  const custom = ['custom', 'At a specific time'] as const
  const latest = findLatestExpiry(limits, now)
  if (latest === Infinity) return [...presets, custom, ['never', 'Never']]
  const label = latest === adminEndOf(limits) ? 'Until my access ends' : 'As late as the policy allows'
  return [...presets, ['longest', label], custom]
}

/** Returns the expiry for any choice except a specific time. */
export function computeExpiresAt(choice: string, limits: ExpiryLimits, now: number): string | null {
  if (choice === 'never') return null
  const chosen = choice === 'longest' ? Infinity : now + Number(choice) * HOUR_MS
  return new Date(Math.min(chosen, findLatestExpiry(limits, now))).toISOString()
}

/** An incomplete time is sent as "", which the server refuses. It must never be read as "no expiry". */
export function parseTypedExpiry(text: string, timeZone: string): string {
  const wallTime = /^[1-9]\d{3}-/.test(text) ? Date.parse(`${text}Z`) : NaN
  return Number.isNaN(wallTime) ? '' : new Date(fromWallTime(wallTime, timeZone)).toISOString()
}
