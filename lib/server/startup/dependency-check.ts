import type { Identity } from '../../iap/identity'
import type { Runtime } from '../runtime/runtime'

const PAUSE_MS = 5000

/** Tries one dependency within a time limit of its own, and leaves the result in that dependency's status. */
type Probe = (caller: Identity) => Promise<unknown> | undefined

/** Creates "Check now". */
export function createDependencyCheck(probes: Probe[], now: () => number): Runtime['checkDependencies'] {
  return shareRuns((caller: Identity) => Promise.allSettled(probes.map(async (probe) => probe(caller))), now)
}

/**
 * Limits work that any viewer can start: a call during a run, or in the pause after one, gets that run's result
 * and starts nothing.
 */
export function shareRuns<Args extends unknown[], Result>(
  work: (...args: Args) => Promise<Result>,
  now: () => number,
): (...args: Args) => Promise<Result> {
  let run: Promise<Result> | undefined
  /** Null during a run. */
  let endedAt: number | null = null
  return (...args) => {
    if (!run || (endedAt !== null && Math.abs(now() - endedAt) >= PAUSE_MS)) {
      endedAt = null
      run = work(...args).finally(() => (endedAt = now()))
    }
    return run
  }
}
