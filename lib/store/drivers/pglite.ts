import { mkdir, readdir } from 'node:fs/promises'
import { PGlite } from '@electric-sql/pglite'
import { PgDialect } from 'drizzle-orm/pg-core'
import { PgliteSession, PgliteTransaction } from 'drizzle-orm/pglite'
import { withTimeout } from '../../util/timeout'
import { applySettingsSql, throwTooSlow, WORK_LIMIT_MS, type Db, type Driver } from '../db/driver'
import { lockFolder } from './folder-lock'

export async function openPglite(folder: string): Promise<Driver> {
  await mkdir(folder, { recursive: true, mode: 0o700 })
  const unlock = await lockFolder(folder)
  try {
    const files = (await readdir(folder)).filter((name) => !name.startsWith('.'))
    if (files.length > 0 && !files.includes('PG_VERSION')) {
      throw new Error(`${folder} holds other files. Give the embedded database a folder of its own.`)
    }
    const client = await PGlite.create(folder)
    const dialect = new PgDialect()
    return {
      // PGlite has one connection, so transactions run one at a time, whatever their priority.
      transact: (priority, work, limitMs = WORK_LIMIT_MS[priority]) =>
        client.transaction(async (tx) => {
          await tx.exec(`select ${applySettingsSql()}`)
          const db: Db = new PgliteTransaction(dialect, new PgliteSession(tx, dialect, undefined), undefined)
          const result = await withTimeout(
            limitMs,
            work(db, (text) => tx.exec(text)),
            throwTooSlow,
          )
          // This fails if the work caught a statement's error, after which a commit would silently roll back.
          await tx.exec('select')
          return result
        }),
      close: () => client.close().finally(unlock),
    }
  } catch (error) {
    unlock()
    throw error
  }
}
