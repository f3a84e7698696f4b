import { describe, expect, it, onTestFinished } from 'vitest'
import { readSettings } from '@/lib/server/runtime/settings'
import { createDatabase } from '@/lib/store/db/database'
import { openDriver } from '@/lib/store/drivers/open-driver'
import { createPostgresDatabase, POSTGRES_URL } from '../../../support/postgres'

async function setUp() {
  const { settings } = readSettings({ DATABASE_URL: await createPostgresDatabase() })
  const database = createDatabase({ driver: await openDriver(settings.database), onOutage() {} })
  onTestFinished(database.close)
  const run = (priority, text) => database.run(priority, (_, runScript) => runScript(text))
  const fail = (priority, sqlState) =>
    expect(
      run(priority, `do $$ begin raise 'Failed' using errcode = '${sqlState}'; end $$`),
    ).rejects.toThrow()
  return { health: database.health, run, fail }
}

describe.skipIf(!POSTGRES_URL)('the health of a database that can be reached', () => {
  it('keeps a full disk until a write changes something, whoever met it', async () => {
    const { health, run, fail } = await setUp()
    for (const priority of ['write', 'company']) {
      await fail(priority, '53100')
      await run('read', 'select')
      await run('write', 'select pg_advisory_xact_lock(1); delete from grants where false')
      expect(health()).toMatchObject({ writeFailure: 'Failed', queryFailure: null })
      await run('write', `create table after_${priority} ()`)
      expect(health()).toMatchObject({ writeFailure: null, lastFailure: { cause: 'Failed' } })
    }
  })

  it('counts a read that fails, but not a bad value or a mistake in the company’s query', async () => {
    const { health, run, fail } = await setUp()
    await fail('write', '22021')
    await fail('company', '42601')
    expect(health()).toMatchObject({ writeFailure: null, queryFailure: null })
    await fail('read', '57014')
    expect(health().queryFailure).toBe('Failed')
    await run('read', 'select')
    expect(health().queryFailure).toBeNull()
  })
})
