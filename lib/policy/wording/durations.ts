import { durationInWords } from '../model/duration'

const CHOICES_MINUTES = [15, 30, 60, 120, 240, 480, 1440, 3 * 1440, 7 * 1440, 30 * 1440]

/** Lists the durations that a form offers, shortest first. They include the limit and the current choice. */
export function listDurationChoices(limit: number, chosen: number): number[] {
  const choices = new Set([...CHOICES_MINUTES.filter((choice) => choice < limit), chosen, limit])
  return [...choices].sort((a, b) => a - b)
}

/** Returns text such as "1 hour of the 4 hours requested", or null if no approver gave less time. */
export function describeShortening(minutes: number, approvedMinutes?: number | null): string | null {
  if (!approvedMinutes || approvedMinutes >= minutes) return null
  return `${durationInWords(approvedMinutes)} of the ${durationInWords(minutes)} requested`
}
