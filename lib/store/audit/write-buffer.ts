import { waitAtMost, withTimeout } from '../../util/timeout'
import type { Database } from '../db/database'
import { BRIEF_WAIT_MS } from '../db/driver'
import { isStoreError } from '../db/store-error'
import { isBadValue } from '../db/work-health'
import type { RoleUse, Visit } from '../model/visit'
import type { NewEvent } from './event-queries'

const MAX_QUEUED = 5000
const BATCH_SIZE = 500
const RETRY_AFTER_MS = 1000

export type BufferedWrite = NewEvent | Visit | RoleUse

/** `reason` is a sentence for the log. */
export type OnDrop = (writes: readonly BufferedWrite[], reason: string) => void

/**
 * Queues writes, such as visits and the events of refusals, so that a slow or unreachable database does not
 * fail the requests that cause them. The queue is in memory, and is written in batches.
 *
 * Invariant: at most one batch is being written, and a batch that fails goes back to the front of the queue.
 * A write is dropped only if the queue is full, the database can never accept its value, or the app stops
 * first, and every drop is reported. Changes to access never come here: a `UnitOfWork` commits those with
 * their events.
 */
export interface WriteBuffer {
  add: (entry: BufferedWrite) => void
  /** Keeps a write until there is a batch anyway, so that no request waits or queries for its sake. */
  defer: (entry: BufferedWrite) => void
  /** Like `flush`, but writes what was deferred too. */
  flushDeferred: () => Promise<void>
  /** Starts writing, and waits briefly for the result unless the database is down. Never rejects. */
  flush: () => Promise<void>
  /**
   * Like `flush`, but waits for as many batches as the writes so far need, up to the limit. It does not wait
   * for a batch that has already outlasted that limit, so that many calls in a row do not add up their waits.
   */
  flushAll: (limitMs: number) => Promise<void>
  /** Like `flush`, but only if a failure has left writes in the queue, and nobody is writing them. */
  retry: () => Promise<void>
  /**
   * For the shutdown: tries to write the whole queue, however recently a batch has failed. Drops what is left
   * when that fails, or when `timeUp` resolves.
   */
  close: (timeUp: Promise<unknown>) => Promise<void>
  droppedCount: () => number
}

interface Options {
  database: Pick<Database, 'failure' | 'health'>
  /** Stores a batch in one transaction. */
  storeBatch: (batch: readonly BufferedWrite[]) => Promise<void>
  now: () => number
  onDrop: OnDrop
}

export function createWriteBuffer({ database, storeBatch, now, onDrop }: Options): WriteBuffer {
  const queue: BufferedWrite[] = []
  const deferred: BufferedWrite[] = []
  let currentWrites: BufferedWrite[] = []
  let currentBatch: Promise<void> | null = null
  /** Settles when the batch after the current one has. Concurrent calls of `flush` share it. */
  let nextBatch: Promise<void> | null = null
  let overdueBatch: Promise<void> | null = null
  let failedAt = -Infinity
  let droppedCount = 0

  function drop(writes: readonly BufferedWrite[], reason: string): void {
    droppedCount += writes.length
    onDrop(writes, reason)
  }

  async function writeBatch(batch: BufferedWrite[]): Promise<void> {
    try {
      await storeBatch(batch)
    } catch (error) {
      if (!(isStoreError(error) && isBadValue(error))) {
        queue.unshift(...batch)
        failedAt = now()
      } else if (batch.length > 1) {
        // Splits the batch until the unacceptable write is alone, so that only that write is dropped.
        const middle = Math.floor(batch.length / 2)
        await writeBatch(batch.slice(0, middle))
        await writeBatch(batch.slice(middle))
      } else {
        drop(batch, `The database does not accept the value: ${error.databaseMessage}`)
      }
    }
  }

  function startWriting(): void {
    if (currentBatch || queue.length === 0 || Math.abs(now() - failedAt) < RETRY_AFTER_MS) return
    nextBatch = null
    const previousFailedAt = failedAt
    currentWrites = [...queue.splice(0, BATCH_SIZE), ...deferred.splice(0, BATCH_SIZE)]
    currentBatch = writeBatch(currentWrites).then(() => {
      currentWrites = []
      currentBatch = null
      if (failedAt === previousFailedAt) startWriting()
    })
  }

  async function flush(): Promise<void> {
    startWriting()
    if (!currentBatch || database.failure() !== null) return
    // Writes that are still queued go in the next batch, so the caller waits for that one.
    await waitAtMost(
      BRIEF_WAIT_MS,
      queue.length === 0 ? currentBatch : (nextBatch ??= currentBatch.then(() => currentBatch ?? undefined)),
    )
  }

  async function flushAll(limitMs: number): Promise<void> {
    startWriting()
    const last = queue.at(-1) ?? currentWrites.at(-1)
    if (!last || currentBatch === overdueBatch || database.failure() !== null) return
    await withTimeout(limitMs, waitUntilTried(last), () => void (overdueBatch = currentBatch))
  }

  async function waitUntilTried(entry: BufferedWrite): Promise<void> {
    while (currentBatch && (currentWrites.includes(entry) || queue.includes(entry))) await currentBatch
  }

  async function writeAll(): Promise<void> {
    // A batch that is under way may have started during an outage, so its failure proves nothing.
    await currentBatch
    failedAt = -Infinity
    startWriting()
    while (currentBatch) await currentBatch
  }

  return {
    add(entry) {
      if (queue.length < MAX_QUEUED) queue.push(entry)
      else drop([entry], `${MAX_QUEUED} writes are already waiting for the database.`)
    },
    defer(entry) {
      if (deferred.length < MAX_QUEUED) deferred.push(entry)
      else drop([entry], `${MAX_QUEUED} writes are already waiting for the database.`)
    },
    flush,
    flushAll,
    flushDeferred() {
      queue.push(...deferred.splice(0))
      return flush()
    },
    async retry() {
      if (!currentBatch && queue.length > 0) await flush()
    },
    async close(timeUp) {
      queue.push(...deferred.splice(0))
      await Promise.race([writeAll(), timeUp])
      const unwritten = [...currentWrites, ...queue.splice(0)]
      currentWrites = []
      const cause =
        database.failure() ?? database.health().writeFailure ?? 'The database did not accept them in time.'
      if (unwritten.length > 0) drop(unwritten, `The app is stopping. ${cause}`)
    },
    droppedCount: () => droppedCount,
  }
}
