import { toWallTime } from './time-zone'

export type Precision = 'minute' | 'second'

const UNITS = [
  ['day', 86_400],
  ['h', 3600],
  ['min', 60],
] as const
type Unit = (typeof UNITS)[number]

/**
 * Formats an offset from the present, such as "in 1 h 35 min" or "3 h ago". It rounds down, so that it never
 * overstates the time that is left.
 */
export function relativeTime(seconds: number): string {
  const distance = Math.abs(seconds)
  const [unit, smallerUnit] = UNITS.filter(([, length]) => distance >= length)
  if (!unit) return seconds > 5 ? 'in seconds' : 'just now'
  if (seconds < 0) return `${countIn(unit, distance)} ago`
  const rest = distance % unit[1]
  const isRestShown = smallerUnit && rest >= smallerUnit[1] && distance < 10 * unit[1]
  return `in ${countIn(unit, distance)}${isRestShown ? ` ${countIn(smallerUnit, rest)}` : ''}`
}

function countIn([name, length]: Unit, seconds: number): string {
  const count = Math.floor(seconds / length)
  return `${count} ${name}${name === 'day' && count > 1 ? 's' : ''}`
}

/** Formats a time with its zone's offset, such as "2030-01-31 22:30 UTC+5:30". Any other text is returned as it is. */
export function exactTime(iso: string, timeZone: string, precision: Precision): string {
  const instant = Date.parse(iso)
  if (Number.isNaN(instant)) return iso
  const wallTime = toWallTime(instant, timeZone)
  const digits = new Date(wallTime).toISOString().slice(0, precision === 'minute' ? 16 : 19)
  return `${digits.replace('T', ' ')} UTC${formatOffset((wallTime - instant) / 60_000)}`
}

function formatOffset(minutes: number): string {
  if (minutes === 0) return ''
  const hours = `${minutes > 0 ? '+' : '-'}${Math.floor(Math.abs(minutes) / 60)}`
  return minutes % 60 === 0 ? hours : `${hours}:${Math.abs(minutes) % 60}`
}
