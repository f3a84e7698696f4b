const UNITS = [
  { letter: 'd', name: 'day', minutes: 1440 },
  { letter: 'h', name: 'hour', minutes: 60 },
  { letter: 'm', name: 'minute', minutes: 1 },
] as const

export const DURATION_PATTERN = /^(\d{1,6}) ?([mhd])$/
export const MAX_REQUEST_MINUTES = 90 * 1440

/** Converts a duration such as "4h" to minutes. Returns 0 for any other text, such as "none". */
export function parseMinutes(duration: string): number {
  const [, count, letter] = DURATION_PATTERN.exec(duration) ?? []
  return Number(count ?? 0) * (UNITS.find((unit) => unit.letter === letter)?.minutes ?? 0)
}

const largestWholeUnit = (minutes: number): (typeof UNITS)[number] =>
  UNITS.find((unit) => minutes % unit.minutes === 0) ?? UNITS[2]

export function formatDuration(minutes: number): string {
  const unit = largestWholeUnit(minutes)
  return `${minutes / unit.minutes}${unit.letter}`
}

/** Returns text such as "4 hours". */
export function durationInWords(minutes: number): string {
  const unit = largestWholeUnit(minutes)
  return `${minutes / unit.minutes} ${unit.name}${minutes === unit.minutes ? '' : 's'}`
}

/** Describes a role's `directGrants` limit, to follow words such as "An admin can grant the role". */
export function grantLimitInWords(minutes: number | null): string {
  if (minutes === null) return 'with no time limit'
  if (minutes === 0) return 'only through a request'
  return `for at most ${durationInWords(minutes)}`
}
