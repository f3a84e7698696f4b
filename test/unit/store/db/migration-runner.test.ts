import { beforeAll, describe, expect, it } from 'vitest'
import { createDatabase } from '@/lib/store/db/database'
import { createNamedMigrationSet } from '@/lib/store/db/migration-runner'
import { createStore } from '@/lib/store/store'
import { createPostgresDatabase, lockTable, POSTGRES_URL, query, startRelay } from '../../../support/postgres'
import { driverFor, outcome } from '../../../support/store'
import {
  admin,
  describeOnEachDatabase,
  driver,
  execute,
  grantToLee,
  listEvents,
  selectColumn,
} from '../fixtures'

describeOnEachDatabase('the built-in migrations', () => {
  it('refuse a database from a newer release, and leave it untouched', async () => {
    await execute('insert into iap_admin_versions values (999)')
    const older = createDatabase({ driver, onOutage() {} })
    const result = await outcome(
      createStore({ database: older, now: Date.now, onEvent() {} }).grant(grantToLee(), admin),
    )
    const removed = await execute('delete from iap_admin_versions where version = 999 returning version')
    expect(result).toBe('store_unavailable')
    expect(removed.rows).toHaveLength(1)
    expect(await listEvents()).toEqual([])
    expect(older.failure()).toMatch(/version 999, from a newer release/)
  })
})

it.skipIf(!POSTGRES_URL)('the built-in migrations run once when eight instances start together', async () => {
  const url = await createPostgresDatabase()
  const databases = await Promise.all(
    Array.from({ length: 8 }, async () => createDatabase({ driver: await driverFor(url), onOutage() {} })),
  )
  await Promise.all(databases.map((each) => each.run('read', async () => {})))
  expect(databases.map((each) => each.failure())).toEqual(Array(8).fill(null))
  await Promise.all(databases.map((each) => each.close()))
})

describeOnEachDatabase('the company’s migrations', () => {
  const withMigrations = (...migrations) =>
    createDatabase({
      driver,
      onOutage() {},
      companyMigrations: createNamedMigrationSet('migrations', migrations),
    })
  const migrate = (instance) => outcome(instance.run('company', async () => {}))

  beforeAll(() => execute('create table notes (id text primary key)'))

  it('commit one by one, so that the next can use an enum’s new value', async () => {
    const files = [
      "create type mood as enum ('a'); create table moods (mood mood)",
      "alter type mood add value 'b'",
      "alter table moods alter mood set default 'b'; insert into moods default values",
    ].map((text, index) => ({ name: `mood-${index}`, sql: text }))
    await migrate(withMigrations(files[0]))
    expect(await migrate(withMigrations(...files))).toBe('done')
    expect(await selectColumn('select mood from moods')).toEqual(['b'])
  })

  it.each([
    ['a syntax error', 'create tabel', 'syntax error'],
    ['a table that exists', 'create table notes ()', 'already exists'],
    [
      'a deferred constraint',
      'create table pairs (id int unique deferrable initially deferred); insert into pairs values (1), (1)',
      'duplicate key',
    ],
  ])('stop the start with the file’s name and the error, after %s', async (_, sql, error) => {
    await expect(withMigrations({ name: '0009_new.sql', sql }).migrate()).rejects.toThrow(
      new RegExp(`^migrations/0009_new.sql failed, and changed nothing: .*${error}`),
    )
  })

  it('run once each by name, in any order of arrival, and stay applied when a release is rolled back', async () => {
    const [a, b, c] = [...'abc'].map((name) => ({
      name,
      sql: `select 1; insert into notes values ('${name}')`,
    }))
    expect(await Promise.all([1, 2, 3].map(() => migrate(withMigrations(a, c))))).toEqual(
      Array(3).fill('done'),
    )
    expect(await migrate(withMigrations(a, b, c))).toBe('done')
    expect(await migrate(withMigrations(a))).toBe('done')

    const d = { name: 'd', sql: "insert into notes values ('d')" }
    for (const [migration, cause] of [
      [{ ...a, sql: 'select 2' }, /migrations\/a has changed/],
      [{ name: 'e', sql: 'create tabel' }, /migrations\/e failed.*syntax error/],
    ]) {
      const instance = withMigrations(d, migration)
      expect(await migrate(instance)).toBe('store_unavailable')
      expect(instance.migrationFailure()).toMatch(cause)
      expect(instance.failure()).toBeNull()
    }
    expect(await selectColumn('select id from notes order by 1')).toEqual(['a', 'b', 'c', 'd'])
  })
})

describe.skipIf(!POSTGRES_URL).concurrent('a new migration does not stop the start, and runs later', () => {
  async function setUp(t) {
    const url = await createPostgresDatabase()
    await query(url, 'create table notes ()')
    const relay = await startRelay(url)
    const sql = 'alter table notes add body text'
    const database = createDatabase({
      driver: await driverFor(relay.url),
      onOutage() {},
      companyMigrations: createNamedMigrationSet('migrations', [{ name: 'new', sql }]),
    })
    t.onTestFinished(() => database.close().then(relay.close))
    const useNewColumn = () => outcome(database.run('company', (_, run) => run('select body from notes')))
    return { url, relay, database, useNewColumn }
  }

  it('if its table is locked', async (t) => {
    const { url, database, useNewColumn } = await setUp(t)
    const unlock = await lockTable(url, 'notes')
    await database.migrate()
    t.expect(database.migrationFailure()).toMatch(/migrations\/new failed.*lock timeout/)
    await unlock()
    t.expect(await useNewColumn()).toBe('done')
  })

  it('if the connection breaks while it runs', async (t) => {
    const { relay, database, useNewColumn } = await setUp(t)
    relay.cutAt = /alter table notes/
    await database.migrate()
    t.expect(relay.cutAt).toBeNull()
    t.expect(await useNewColumn()).toBe('done')
  })
})
