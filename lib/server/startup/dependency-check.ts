import type { Identity } from '../../iap/identity'
import type { Runtime } from '../runtime/runtime'

const PAUSE_MS = 5000

/** Tries one dependency within a time limit of its own, and leaves the result in that dependency's status. */
type Probe = (caller: Identity) => Promise<unknown> | undefined

/**
 * Creates "Check now". Any viewer can call it, so a call during a run, or in the pause after one, shares that
 * run and probes nothing.
 */
export function createDependencyCheck(probes: Probe[], now: () => number): Runtime['checkDependencies'] {
  let run: Promise<unknown> = Promise.resolve()
  /** Null during a run. */
  let endedAt: number | null = -Infinity
  return (caller) => {
    if (endedAt !== null && Math.abs(now() - endedAt) >= PAUSE_MS) {
      endedAt = null
      run = Promise.allSettled(probes.map(async (probe) => probe(caller))).then(() => (endedAt = now()))
    }
    return run
  }
}
