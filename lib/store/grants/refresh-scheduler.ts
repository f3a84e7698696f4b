// Lets any number of requests share one refresh of the grant cache.
import { rootCauseMessage } from '../../util/error-cause'
import { waitAtMost } from '../../util/timeout'
import { isStoreError } from '../db/store-error'

/** A refresh that has taken this long may be hanging, so a second one may start on another connection. */
const SLOW_REFRESH_MS = 1000
const MAX_CONCURRENT = 2
const RETRY_AFTER_MS = 200

export interface RefreshScheduler {
  /** Starts a refresh, unless one has just started or just failed. */
  start: () => void
  /** Lets the next `start` go ahead at once. */
  allowNext: () => void
  isRunning: () => boolean
  /** Waits until a refresh ends, a retry is due or the deadline comes, whichever is first. */
  waitForProgress: (deadline: number) => Promise<unknown>
  /** Why the latest refresh failed, or null if it succeeded. */
  failure: () => string | null
}

/** A time in the future is not recent. It is left behind when the clock is set back. */
export function isRecent(time: number, ms: number, now: number): boolean {
  return now >= time && now - time < ms
}

export function createRefreshScheduler(refresh: () => Promise<void>, now: () => number): RefreshScheduler {
  const running = new Set<Promise<void>>()
  /** No refresh starts during this pause. */
  let pause: { since: number; ms: number } | null = null
  let failure: string | null = null

  function onSuccess(): void {
    failure = null
    pause = null
  }

  function onFailure(error: unknown): void {
    failure = isStoreError(error) ? error.databaseMessage : rootCauseMessage(error)
    pause = { since: now(), ms: RETRY_AFTER_MS }
  }

  function start(): void {
    if (running.size >= MAX_CONCURRENT || (pause && isRecent(pause.since, pause.ms, now()))) return
    pause = { since: now(), ms: SLOW_REFRESH_MS }
    const refreshing: Promise<void> = refresh()
      .then(onSuccess, onFailure)
      .finally(() => running.delete(refreshing))
    running.add(refreshing)
  }

  return {
    start,
    allowNext: () => void (pause = null),
    isRunning: () => running.size > 0,
    waitForProgress: (deadline) =>
      waitAtMost(Math.min(deadline - now(), RETRY_AFTER_MS), Promise.race(running)),
    failure: () => failure,
  }
}
