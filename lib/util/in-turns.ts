import { setImmediate as nextTurn } from 'node:timers/promises'

const TURN_MS = 5

/** Calls `visit` with each item, and lets other requests run every few milliseconds. */
export async function forEachInTurns<T>(items: Iterable<T>, visit: (item: T) => unknown): Promise<void> {
  let turnEndsAt = performance.now() + TURN_MS
  for (const item of items) {
    visit(item)
    if (performance.now() < turnEndsAt) continue
    await nextTurn()
    turnEndsAt = performance.now() + TURN_MS
  }
}
