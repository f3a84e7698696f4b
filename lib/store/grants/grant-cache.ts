// Each instance keeps a snapshot of all active grants in memory, so that a role check needs no query.
// Requests trigger every refresh, because an instance may get no CPU between them.
//
// The invariant: a caller never gets a snapshot that is older than MAX_AGE_MS when it asks, nor one that lacks
// a change which this instance made before the call. So a revocation counts at once on the instance that made
// it, and within 5 s on all others. Without such a snapshot the caller gets null, which means "unknown".
import type { Database } from '../db/database'
import { BRIEF_WAIT_MS } from '../db/driver'
import type { GrantIndex } from './grant-index'
import { createSnapshotReader, type Moment, type OnOffboarded } from './grant-snapshot'
import { createRefreshScheduler, isRecent } from './refresh-scheduler'

/** A snapshot of this age is still used, but a request starts a refresh. */
const REFRESH_AGE_MS = 1500
const MAX_AGE_MS = 4000
/** To say that somebody has no grant takes a newer snapshot: another instance may have granted one just now. */
const FRESH_AGE_MS = 250
const FRESH_WAIT_MS = 5000
/** After a brief wait has run out, `getOrWait` does not wait again for this long. */
const BRIEF_WAIT_PAUSE_MS = 2000

type Grants = Pick<GrantIndex, 'forIdentity' | 'all'>

export interface GrantCache {
  /** Never waits. */
  getCached: () => Grants | null
  /** Waits up to BRIEF_WAIT_MS for a refresh. It is for requests that may not need a grant at all. */
  getOrWait: () => Promise<Grants | null>
  /** Returns the grants as they were at about `askedAt` or later. Waits until `waitMs` after that time. */
  getFresh: (askedAt: number, waitMs?: number) => Promise<Grants | null>
  /** Sets the function that a refresh tells whom any instance has offboarded. */
  watchOffboardings: (listener: OnOffboarded) => void
  /** Why the latest refresh failed, or null if it succeeded. */
  failure: () => string | null
  /** Call this when this instance may have changed a grant. */
  invalidate: () => void
}

/** A snapshot's age is measured by `now`, and a grant expires by `databaseNow`. */
export function createGrantCache(
  database: Database,
  now: () => number,
  databaseNow: () => number,
): GrantCache {
  let onOffboarded: OnOffboarded | undefined
  /** Counts the calls of `invalidate`. A caller reads it once, so later changes cannot keep it waiting. */
  let localChanges = 0
  /** All callers share one brief wait, so that a request which checks several roles waits only once. */
  let briefWaitStartedAt: number | null = null

  const snapshots = createSnapshotReader(
    database,
    databaseNow,
    () => ({ at: now(), localChanges }),
    (subjects) => onOffboarded?.(subjects),
  )
  const scheduler = createRefreshScheduler(async () => {
    await snapshots.refresh()
    briefWaitStartedAt = null
  }, now)

  function getCached(neededChanges = localChanges): Grants | null {
    const snapshot = snapshots.latest()
    if (!snapshot || snapshot.asOf.localChanges < neededChanges) {
      scheduler.start()
      return null
    }
    if (!isRecent(snapshot.asOf.at, REFRESH_AGE_MS, now())) scheduler.start()
    return isRecent(snapshot.asOf.at, MAX_AGE_MS, now()) ? snapshot.index : null
  }

  async function getOrWait(): Promise<Grants | null> {
    const neededChanges = localChanges
    let grants = getCached()
    if (grants) return grants

    if (
      briefWaitStartedAt === null ||
      !isRecent(briefWaitStartedAt, BRIEF_WAIT_MS + BRIEF_WAIT_PAUSE_MS, now())
    ) {
      briefWaitStartedAt = now()
    }
    const deadline = briefWaitStartedAt + BRIEF_WAIT_MS
    while (!grants && scheduler.isRunning() && now() < deadline) {
      await scheduler.waitForProgress(deadline)
      grants = getCached(neededChanges)
    }
    // The refresh ended before the wait ran out, so the next caller may wait in full.
    if (now() < deadline && !scheduler.isRunning()) briefWaitStartedAt = null
    return grants
  }

  async function getFresh(askedAt: number, waitMs = FRESH_WAIT_MS): Promise<Grants | null> {
    const neededChanges = localChanges
    const deadline = askedAt + waitMs
    const isFresh = ({ at, localChanges }: Moment): boolean =>
      localChanges >= neededChanges && at >= askedAt - FRESH_AGE_MS && at <= now()

    for (;;) {
      const snapshot = snapshots.latest()
      if (snapshot && isFresh(snapshot.asOf)) return snapshot.index
      if (now() >= deadline) return null
      scheduler.start()
      await scheduler.waitForProgress(deadline)
    }
  }

  function invalidate(): void {
    localChanges++
    briefWaitStartedAt = null
    scheduler.allowNext()
  }

  return {
    getCached,
    getOrWait,
    getFresh,
    invalidate,
    watchOffboardings: (listener) => void (onOffboarded = listener),
    failure: scheduler.failure,
  }
}
