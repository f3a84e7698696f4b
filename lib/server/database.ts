import 'server-only'
import type { Db } from '../store/db/driver'
import { getStore } from './runtime/runtime'

export type { Db }

/**
 * Runs Drizzle queries on the app's database in one transaction, which any `audit()` call inside it joins. A
 * query's own error, such as a violated constraint, is rethrown unchanged. Throws `store_unavailable` if the
 * database is down or the app has none. It checks no role: call it after your own check.
 */
export async function database<T>(work: (db: Db) => Promise<T>): Promise<T> {
  return getStore().companyDatabase.transact(work)
}
