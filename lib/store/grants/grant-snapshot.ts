// Reads the active grants into memory, and brings them up to date from the change feed.
// grant-cache.ts decides when that happens, and how old a snapshot may be.
import type { Database } from '../db/database'
import { readActiveGrants, readFeedPosition, readGrantChanges, type FeedPosition } from './change-feed'
import { createGrantIndex, type GrantIndex } from './grant-index'

/** The moment just before a query. The query sees everything that was committed by then. */
export interface Moment {
  at: number
  /** How many times this instance had changed a grant by then. */
  localChanges: number
}

export interface GrantSnapshot {
  index: GrantIndex
  position: FeedPosition
  asOf: Moment
}

/** `subjects` is null if anybody may have been offboarded. */
export type OnOffboarded = (subjects: readonly string[] | null) => void

export interface SnapshotReader {
  /** Null until the first refresh has succeeded. */
  latest: () => GrantSnapshot | null
  /** Replaces the snapshot with a newer one, or throws. Several calls may run at once. */
  refresh: () => Promise<void>
}

export function createSnapshotReader(
  database: Database,
  databaseNow: () => number,
  moment: () => Moment,
  onOffboarded: OnOffboarded,
): SnapshotReader {
  let latest: GrantSnapshot | null = null
  let reloading: Promise<void> | null = null

  async function refresh(): Promise<void> {
    const previous = latest
    const { asOf, changes } = await database.run('role_check', async (db) => ({
      asOf: moment(),
      changes: previous && (await readGrantChanges(db, previous.position, new Date(databaseNow()))),
    }))
    // A concurrent refresh finished first, so these changes may be older than the snapshot.
    if (latest !== previous) return
    if (!previous || !changes) return (reloading ??= reload().finally(() => (reloading = null)))

    const { index } = previous
    for (const { id, row } of changes.changed) index.set(id, row)
    latest = { index, position: changes.position, asOf }
    onOffboarded(changes.offboardedSubjects)
  }

  /** The position is read first, so the next refresh picks up any grant that changes during the reload. */
  async function reload(): Promise<void> {
    const { asOf, position } = await database.run('role_check', async (db) => ({
      asOf: moment(),
      position: await readFeedPosition(db),
    }))
    const index = createGrantIndex(databaseNow)
    let afterId: string | null = null
    do {
      const { rows, lastId } = await database.run('role_check', (db) =>
        readActiveGrants(db, afterId, new Date(databaseNow())),
      )
      for (const row of rows) index.set(row.id, row)
      afterId = lastId
    } while (afterId !== null)
    // A reload skips part of the feed, and that part may have held an offboarding.
    if (latest) onOffboarded(null)
    latest = { index, position, asOf }
  }

  return { latest: () => latest, refresh }
}
