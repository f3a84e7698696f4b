const UNITS = [
  ['day', 86_400],
  ['h', 3600],
  ['min', 60],
] as const

/** Formats an offset from the present, such as "in 9 min" or "3 h ago". */
export function relativeTime(seconds: number): string {
  const distance = Math.abs(seconds)
  const [unit, unitSeconds] = UNITS.find(([, length]) => distance >= length * 0.98) ?? []
  if (!unitSeconds) return seconds > 30 ? 'in seconds' : 'just now'
  const count = Math.round(distance / unitSeconds)
  const span = `${count} ${unit}${unit === 'day' && count > 1 ? 's' : ''}`
  return seconds > 0 ? `in ${span}` : `${span} ago`
}

export function utcTime(iso: string): string {
  return `${iso.slice(0, 19).replace('T', ' ')} UTC`
}
