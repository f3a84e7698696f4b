// The browser's clock may be wrong, so pages go by the server's, which decides when a grant ends.
import { createListeners, type Listeners } from './listeners'

/** A reading that is behind by less than this was merely slow to arrive. */
const MAX_TRANSIT_MS = 5000

let offsetMs = 0
let latestReadingMs = 0

export const clockListeners: Listeners = createListeners()

/** Returns the server's time. Use it in place of `Date.now()`. */
export function serverNow(): number {
  return Date.now() + offsetMs
}

/** Corrects the clock by a time that the server has sent, and that arrived `ageMs` ago. */
export function setServerTime(readingMs: number, ageMs = 0): void {
  // The Back button can bring up an earlier answer again.
  if (readingMs <= latestReadingMs) return
  latestReadingMs = readingMs
  const correctionMs = readingMs + ageMs - serverNow()
  if (correctionMs <= 0 && correctionMs > -MAX_TRANSIT_MS) return
  offsetMs += correctionMs
  clockListeners.notify()
}
