/** A numeric value is a number of hours. */
const EXPIRY_CHOICES = [
  ['1', 'In 1 hour'],
  ['4', 'In 4 hours'],
  ['24', 'In 1 day'],
  ['168', 'In 1 week'],
  ['longest', 'As late as the policy allows'],
  ['custom', 'At a specific time'],
  ['never', 'Never'],
] as const

/** An expiry stays this far below the policy's limit, as the browser's clock may be ahead of the server's. */
const CLOCK_SKEW_MS = 30_000

/** Returns the choices, each a value and a label, that fit within the policy's limit in minutes. */
export function listExpiryChoices(limit: number | null): (readonly [string, string])[] {
  return EXPIRY_CHOICES.filter(([choice]) => isOffered(choice, limit))
}

function isOffered(choice: string, limit: number | null): boolean {
  if (limit === null) return choice !== 'longest'
  const exceedsLimit = Number(choice) * 60 > limit
  return choice !== 'never' && !exceedsLimit
}

export function computeExpiresAt(choice: string, localTime: string, limit: number | null): string | null {
  if (choice === 'never') return null
  const longestMs = limit ? limit * 60_000 - CLOCK_SKEW_MS : Infinity
  const chosenMs = Number(choice) * 3_600_000 || Infinity
  const date = new Date(choice === 'custom' ? localTime : Date.now() + Math.min(chosenMs, longestMs))
  // An incomplete time is sent as "", which the server refuses. It must never be read as "no expiry".
  return Number.isNaN(date.getTime()) ? '' : date.toISOString()
}
