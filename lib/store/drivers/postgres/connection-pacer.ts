// Opens the pool's new connections, and remembers why the latest attempt failed.
import type pg from 'pg'
import type { Connect } from './connect'

/** After a failed attempt, no new one starts for this long. */
export const RETRY_AFTER_MS = 200
/** An attempt that has taken this long may be hanging, so another one starts beside it. */
const SLOW_ATTEMPT_MS = 2000

export interface ConnectFailure {
  error: unknown
  /** By `performance.now()`. */
  at: number
}

export interface ConnectionPacer {
  /** Starts attempts until `needed` are under way, and one more if one is slow, but never more than `max`. */
  open: (needed: number, max: number, now: number) => void
  /** Null if no attempt has failed since the last one that succeeded. */
  lastFailure: () => ConnectFailure | null
}

interface Options {
  connect: Connect
  onConnected: (client: pg.Client) => void
  /** Called after every attempt, whether it succeeded or not. */
  onSettled: () => void
}

export function createConnectionPacer({ connect, onConnected, onSettled }: Options): ConnectionPacer {
  /** The attempts that are under way, oldest first, each with the time at which it started. */
  const attempts = new Map<AbortController, number>()
  let lastFailure: ConnectFailure | null = null

  function startAttempt(): void {
    const attempt = new AbortController()
    attempts.set(attempt, performance.now())
    void connect(attempt.signal)
      .then(
        (client) => {
          lastFailure = null
          onConnected(client)
        },
        (error: unknown) => {
          if (!attempt.signal.aborted) lastFailure = { error, at: performance.now() }
        },
      )
      .finally(() => {
        attempts.delete(attempt)
        onSettled()
      })
  }

  function open(needed: number, max: number, now: number): void {
    if (lastFailure && now - lastFailure.at < RETRY_AFTER_MS) return

    // The oldest slow attempt carries on, or a server that is always slow to connect could never be used.
    const [oldestSlow, ...otherSlow] = [...attempts].filter(
      ([, startedAt]) => now - startedAt >= SLOW_ATTEMPT_MS,
    )
    for (const [attempt] of otherSlow) {
      attempts.delete(attempt)
      attempt.abort()
    }
    const target = Math.min(oldestSlow ? needed + 1 : needed, max)
    while (attempts.size < target) startAttempt()
  }

  return { open, lastFailure: () => lastFailure }
}
