import { sql } from 'drizzle-orm'
import { parsePolicy } from '../../lib/policy/parse/parse-policy'
import { createDatabase } from '../../lib/store/db/database'
import { openDriver } from '../../lib/store/drivers/open-driver'
import { parsePostgresUrl } from '../../lib/store/drivers/postgres/url'
import { copyEmptyPglite } from './pglite'
import { createPostgresDatabase } from './postgres'
import { scratchFolder } from './servers'

export const driverFor = (url) => openDriver({ kind: 'postgres', target: parsePostgresUrl(url, {}) })

/** The person who makes a change to the store. Unless a policy is given, it makes them admin. */
export const actor = (identity, policy = policyWithAdmin(identity)) => ({ identity, groups: [], policy })

const policyWithAdmin = ({ subject }) =>
  parsePolicy(JSON.stringify({ version: 1, roles: { admin: { allow: [{ subject }] } } }))

/** Opening PGlite takes seconds, so the test files that one worker runs share it, one after another. */
let sharedPglite

async function openPgliteUntilExit() {
  const folder = scratchFolder()
  // Vitest ends a worker with SIGTERM, which skips the listeners for 'exit'.
  process.once('exit', folder.remove).once('SIGTERM', () => {
    folder.remove()
    process.kill(process.pid, 'SIGTERM')
  })
  return openDriver({ kind: 'pglite', folder: copyEmptyPglite(folder.path) })
}

async function emptySharedPglite() {
  const driver = await (sharedPglite ??= openPgliteUntilExit())
  await driver.transact('write', (_, runScript) =>
    runScript('drop schema public cascade; create schema public'),
  )
  return { ...driver, close: async () => {} }
}

/** Opens an empty database of either kind, with the app's tables. Only one PGlite can be in use at a time. */
export async function openDatabase(kind) {
  const driver = await (kind === 'pglite' ? emptySharedPglite() : driverFor(await createPostgresDatabase()))
  const database = createDatabase({ driver, onOutage() {} })
  const execute = (text) => database.run('company', (db) => db.execute(sql.raw(text)))
  await execute('select')
  return { driver, database, execute, close: database.close }
}

/** Resolves to 'done', or to the code of the refusal. */
export const outcome = (promise) =>
  promise.then(
    () => 'done',
    (error) => error.code ?? error,
  )
