// Keeps track of work that fails although the database can be reached, as on a full disk or behind a lock.
import { sql } from 'drizzle-orm'
import type { Db, Priority, Work } from './driver'
import { auditEvents } from './schema'
import type { StoreError } from './store-error'

const DISK_FULL = '53100'
/** The SQLSTATEs of a value that the database will never accept, such as text outside its encoding. */
const BAD_VALUE = /^(22|23|54)/

/** The status API publishes these fields. */
export interface WorkHealth {
  /** When a transaction last succeeded or failed. */
  checkedAt: string | null
  /** Why a write failed. Only a later write that changes something clears it. */
  writeFailure: string | null
  /** Why a read or the company's work failed. A later success of either clears it. */
  queryFailure: string | null
  /** The latest failure of any kind. It stays, because work on other tables may succeed in the meantime. */
  lastFailure: { cause: string; at: string } | null
}

export type OnWorkFailure = (kind: 'write' | 'query', error: StoreError) => void

interface HealthTracker {
  recordSuccess: (priority: Priority, hasWritten: boolean) => void
  /** `isReported` says that the caller reports this failure itself, as an outage or a failed migration. */
  recordFailure: (priority: Priority, error: StoreError, isReported?: boolean) => void
  status: () => WorkHealth
}

export function createHealthTracker(onFailure?: OnWorkFailure): HealthTracker {
  const health: WorkHealth = { checkedAt: null, writeFailure: null, queryFailure: null, lastFailure: null }
  return {
    recordSuccess(priority, hasWritten) {
      health.checkedAt = new Date().toISOString()
      if (hasWritten) health.writeFailure = null
      if (priority === 'read' || priority === 'company') health.queryFailure = null
    },
    recordFailure(priority, error, isReported) {
      health.checkedAt = new Date().toISOString()
      health.lastFailure = { cause: error.databaseMessage, at: health.checkedAt }
      if (isReported || isBadValue(error)) return
      const kind = priority === 'write' || error.sqlState === DISK_FULL ? 'write' : 'query'
      // The grant cache keeps the state of its own reads.
      if (priority !== 'role_check') health[`${kind}Failure`] = error.databaseMessage
      onFailure?.(kind, error)
    },
    status: () => ({ ...health }),
  }
}

export function isBadValue({ sqlState }: StoreError): boolean {
  return BAD_VALUE.test(sqlState ?? '')
}

/** PostgreSQL gives a transaction its id when it first changes or locks a row. */
export async function hasTransactionId(db: Db): Promise<boolean> {
  return (await db.$count(sql`pg_current_xact_id_if_assigned() id`, sql`id is not null`)) > 0
}

export const probeRead: Work<unknown> = (_, runScript) =>
  runScript('select from grants, people, iap_admin_requests, audit_events limit 1')

/** Inserts an audit event, as every change does, and rolls it back. */
export const probeWrite: Work<unknown> = async (db, runScript) => {
  await runScript('savepoint probe')
  await db
    .insert(auditEvents)
    .values({ at: sql`now()`, actor: '', action: 'iap:probe', target: '', detail: {} })
  await runScript('rollback to probe')
}
