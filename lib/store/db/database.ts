// Wraps a driver with what every transaction needs: migrations before the first use, a retry after a lost
// connection or a deadlock, tracking of outages, and the translation of errors into refusals.
import { isRefusal } from '../../refusal'
import { rootCauseMessage } from '../../util/error-cause'
import { DriverError, sqlStateOf, type Driver, type Priority, type Work } from './driver'
import { BrokenMigrationError, BUILT_IN_MIGRATIONS, type MigrationSet } from './migration-runner'
import { isStoreError, StoreError } from './store-error'
import * as workHealth from './work-health'

const MIGRATION_LIMIT_MS = 600_000
const RECHECK_AFTER_MS = 5000
/** The SQLSTATEs of an undefined table or column, which occur after an older backup was restored. */
const UNDEFINED_TABLE_OR_COLUMN = /^42(P01|703)$/
/** The SQLSTATEs of a statement that hit a time limit, an unavailable lock or a lack of resources. */
const ABORTED_BY_SERVER = /^(57|55P03|53)/
const DEADLOCK = '40P01'
const MAX_DEADLOCK_ATTEMPTS = 3

export interface Database {
  /**
   * Runs the work in one transaction. A refusal that the work throws is passed on, and any other error
   * becomes `store_unavailable`, except that `company` work gets its own errors back. At every other priority
   * the work may run more than once.
   */
  run: <T>(priority: Priority, work: Work<T>) => Promise<T>
  /**
   * Applies the missing migrations, the company's included, ahead of their first use. Throws if one of them
   * is broken. After any other failure it returns, and the next use tries again.
   */
  migrate: () => Promise<void>
  /** Returns why the latest attempt to reach the database failed, or null. It never blocks an attempt. */
  failure: () => string | null
  /** Returns why the company's migrations could not be applied, or null. */
  migrationFailure: () => string | null
  health: () => workHealth.WorkHealth
  /** Tries a read, and a write that it rolls back. The results go to `failure` and `health`. Never rejects. */
  probe: () => Promise<unknown>
  close: () => Promise<void>
}

interface Options {
  driver: Driver
  companyMigrations?: MigrationSet
  onOutage: (failure: string | null) => void
  onMigrationFailure?: (failure: string) => void
  onWorkFailure?: workHealth.OnWorkFailure
}

export function createDatabase({
  driver,
  companyMigrations,
  onOutage,
  onMigrationFailure,
  onWorkFailure,
}: Options): Database {
  const health = workHealth.createHealthTracker(onWorkFailure)
  let failure: string | null = null
  let migrationFailure: string | null = null
  let brokenMigration: BrokenMigrationError | null = null
  /** When each migration set was last found to be fully applied. */
  const lastCheckedAt = new Map<MigrationSet, number>()
  const runningMigrations = new Map<MigrationSet, Promise<unknown>>()

  function setFailure(newFailure: string | null): void {
    if (newFailure !== failure) onOutage(newFailure)
    failure = newFailure
    // The database may come back restored from a backup, or migrated by a newer release.
    if (newFailure !== null) lastCheckedAt.clear()
  }

  function setMigrationFailure(newFailure: string | null): void {
    if (newFailure !== null && newFailure !== migrationFailure) onMigrationFailure?.(newFailure)
    migrationFailure = newFailure
  }

  async function applyAll(priority: Priority, migrations: MigrationSet): Promise<void> {
    let hasMore = true
    while (hasMore) hasMore = await driver.transact(priority, migrations.migrate, MIGRATION_LIMIT_MS)
  }

  /**
   * Applies any missing migrations. Concurrent callers share the migration itself, but each runs its own
   * check, so that none waits behind a check that hangs.
   */
  async function ensureMigrated(
    priority: Priority,
    migrations: MigrationSet,
    reportFailure: (newFailure: string | null) => void,
  ): Promise<void> {
    // Writers repeat the check periodically, because the database may have been replaced while this instance
    // was idle.
    const maxAgeMs = priority === 'write' || priority === 'company' ? RECHECK_AFTER_MS : Infinity
    const checkedAt = lastCheckedAt.get(migrations)
    if (checkedAt !== undefined && Math.abs(Date.now() - checkedAt) < maxAgeMs) return
    try {
      if (!(await driver.transact(priority, migrations.isCurrent))) {
        const migration =
          runningMigrations.get(migrations) ??
          applyAll(priority, migrations).finally(() => runningMigrations.delete(migrations))
        runningMigrations.set(migrations, migration)
        await migration
      }
    } catch (error) {
      if (error instanceof DriverError) throw error
      if (error instanceof BrokenMigrationError) brokenMigration = error
      reportFailure(rootCauseMessage(error))
      throw new StoreError(error)
    }
    reportFailure(null)
    lastCheckedAt.set(migrations, Date.now())
  }

  async function attempt<T>(priority: Priority, work: Work<T>): Promise<T> {
    await ensureMigrated(priority, BUILT_IN_MIGRATIONS, setFailure)
    if (priority === 'company' && companyMigrations) {
      await ensureMigrated(priority, companyMigrations, setMigrationFailure)
    }
    const { result, hasWritten } = await driver.transact(priority, async (db, runScript) => ({
      result: await work(db, runScript),
      // A transaction that changes nothing succeeds even on a full disk.
      hasWritten:
        priority === 'write' &&
        health.status().writeFailure !== null &&
        (await workHealth.hasTransactionId(db)),
    }))
    setFailure(null)
    health.recordSuccess(priority, hasWritten)
    return result
  }

  function attemptWithRetries<T>(priority: Priority, work: Work<T>, attempts = 1): Promise<T> {
    return attempt(priority, work).catch((error: unknown) => {
      if (canRetry(priority, error, attempts)) return attemptWithRetries(priority, work, attempts + 1)
      throw error
    })
  }

  async function run<T>(priority: Priority, work: Work<T>): Promise<T> {
    try {
      return await attemptWithRetries(priority, work)
    } catch (error) {
      if (error instanceof DriverError && error.kind === 'unreachable') setFailure(error.message)
      const sqlState = sqlStateOf(error) ?? ''
      if (UNDEFINED_TABLE_OR_COLUMN.test(sqlState)) lastCheckedAt.clear()
      const isCompanyError =
        priority === 'company' && !(error instanceof DriverError) && !ABORTED_BY_SERVER.test(sqlState)
      const thrown = isRefusal(error) || isCompanyError ? error : new StoreError(error)
      if (isStoreError(thrown)) {
        health.recordFailure(priority, thrown, [failure, migrationFailure].includes(thrown.databaseMessage))
      }
      throw thrown
    }
  }

  async function migrate(): Promise<void> {
    await run(companyMigrations ? 'company' : 'write', () => Promise.resolve()).catch(() => undefined)
    if (brokenMigration) throw brokenMigration
  }

  return {
    run,
    migrate,
    failure: () => failure,
    migrationFailure: () => migrationFailure,
    health: health.status,
    probe: () => Promise.allSettled([run('read', workHealth.probeRead), run('write', workHealth.probeWrite)]),
    close: driver.close,
  }
}

/**
 * The company's work is never retried, because it may have effects outside the database. Nor is a write that
 * may have been committed.
 */
function canRetry(priority: Priority, error: unknown, attempts: number): boolean {
  if (priority === 'company') return false
  if (sqlStateOf(error) === DEADLOCK) return attempts < MAX_DEADLOCK_ATTEMPTS
  if (!(error instanceof DriverError) || attempts > 1) return false
  return error.kind === 'lost' || (error.kind === 'lost_at_commit' && priority !== 'write')
}
