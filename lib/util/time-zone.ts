// Converts between an instant and what the clocks of a time zone show at it, which is called the wall time.
// Both are in milliseconds since 1970. A wall time is counted as if its zone were UTC.

export const DAY_MS = 86_400_000

const offsetFormats = new Map<string, Intl.DateTimeFormat>()

/** Returns the standard spelling of a zone's name, such as Europe/Berlin, or null if there is no such zone. */
export function findTimeZone(name: string | undefined): string | null {
  try {
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone
  } catch {
    return null
  }
}

export function toWallTime(instant: number, timeZone: string): number {
  return instant + utcOffsetMs(instant, timeZone)
}

/**
 * Where the clocks are put back, a wall time occurs twice, and this returns the first. Where they are put
 * forward, a wall time that is skipped moves forward with them.
 */
export function fromWallTime(wallTime: number, timeZone: string): number {
  const candidates = [-DAY_MS, DAY_MS].map((shift) => wallTime - utcOffsetMs(wallTime + shift, timeZone))
  return Math.min(...candidates.filter((instant) => toWallTime(instant, timeZone) >= wallTime))
}

function utcOffsetMs(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0
  const format =
    offsetFormats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' })
  offsetFormats.set(timeZone, format)
  const [, sign, hours = 0, minutes = 0] = /GMT([+−-])(\d\d):(\d\d)/.exec(format.format(instant)) ?? []
  return (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes)) * 60_000
}
