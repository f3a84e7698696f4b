import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest'
import { startApp } from '../support/app'
import { createPostgresDatabase, POSTGRES_URL, query, runPostgresTool } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'

const [kim, joe, lee] = [person('kim'), person('joe'), person('lee')]
const POLICY = 'version: 1\nroles:\n  auditor:\n    request: { allow: [{ domain: example.com }] }'
/** The columns of each table that a restore must keep. */
const KEPT_COLUMNS = {
  audit_events: 'id, at, actor, action, target, detail',
  people: 'subject, first_seen_at',
  grants: '*',
  iap_admin_requests: '*',
}

const grant = (app, email, as = kim) =>
  app.request('/api/admin/grants', { as, body: { email, role: 'viewer', reason: 'Why' } })

const countRows = async (url, table) => (await query(url, `select from ${table}`)).rowCount

async function readTables(url) {
  const tables = {}
  for (const [table, columns] of Object.entries(KEPT_COLUMNS)) {
    tables[table] = (await query(url, `select ${columns} from ${table}`)).rows
  }
  return tables
}

/** Checks that the database has every row of the sources, and that the app works and counts its events right. */
async function expectRestored(app, url, ...sources) {
  const restored = await readTables(url)
  for (const [table, rows] of sources.flatMap(Object.entries)) {
    expect(restored[table], table).toEqual(expect.arrayContaining(rows))
  }
  await expect.poll(() => app.roles(lee)).toEqual(['viewer'])
  const { status, json } = await grant(app, 'later@example.com')
  expect(status).toBe(201)
  expect(await app.roles(person('later'))).toEqual(['viewer'])
  await query(url, `update grants set revoked_at = now() where id = '${json.id}'`)
  await expect.poll(() => app.roles(person('later'))).toEqual([])
  const { days } = (await app.request('/api/admin/audit/days', { as: kim })).json
  expect(days.reduce((sum, { count }) => sum + count, 0)).toBe(await countRows(url, 'audit_events'))
  expect((await app.request('/api/admin/audit?target=order+a', { as: kim })).json.events).toHaveLength(9)
}

describe.skipIf(!POSTGRES_URL)('a backup', () => {
  let folder, dumpFile, backup
  const startOn = (DATABASE_URL) =>
    startApp({
      DATABASE_URL,
      IAP_ADMINS: 'kim@example.com,joe@example.com',
      IAP_POLICY_FILE: join(folder.path, 'policy.yaml'),
    })
  const restore = (url, ...flags) => runPostgresTool('pg_restore', `--dbname=${url}`, ...flags, dumpFile)

  async function startForTest(url) {
    const app = await startOn(url)
    onTestFinished(() => app.stop())
    return app
  }

  beforeAll(async () => {
    folder = scratchFolder()
    folder.write('policy.yaml', POLICY)
    dumpFile = join(folder.path, 'backup')
    const url = await createPostgresDatabase()
    const app = await startOn(url)
    try {
      for (const name of ['lee', 'sam', 'ana']) await grant(app, `${name}@example.com`)
      await app.request('/api/requests', { as: lee, body: { role: 'auditor', reason: 'Why', minutes: 5 } })
      await vi.waitUntil(async () => (await countRows(url, 'people')) === 2, { timeout: 30_000 })
    } finally {
      await app.stop()
    }
    // These events have the low ids that an earlier release gave out.
    await query(
      url,
      `insert into audit_events (id, at, actor, action, target, detail) overriding system value
        select i, now() - i * interval '1 day', 'a', 'old.thing', 'Order A', '{}' from generate_series(1, 9) i`,
    )
    expect(await runPostgresTool('pg_dump', '--format=custom', `--file=${dumpFile}`, url)).toEqual({
      code: 0,
      stderr: '',
    })
    backup = await readTables(url)
  })
  afterAll(() => folder.remove())

  it('restores without an error into a database of another name', async () => {
    const url = await createPostgresDatabase()
    expect(await restore(url, '--single-transaction', '--no-owner')).toEqual({ code: 0, stderr: '' })
    await expectRestored(await startForTest(url), url, backup)
  })

  it.for([
    ['one job', []],
    ['three jobs', ['--jobs=3']],
  ])(
    'loses no row in a restore with %s, after a running app has made its tables again',
    async ([, flags]) => {
      const url = await createPostgresDatabase()
      const app = await startForTest(url)
      expect((await grant(app, 'before@example.com', joe)).status).toBe(201)
      const name = new URL(url).pathname.slice(1)
      await query(POSTGRES_URL, `drop database ${name} with (force)`)
      await query(POSTGRES_URL, `create database ${name}`)

      // The new database gets more changes than the backup has, and visits by people who are in the backup too.
      await expect.poll(async () => (await grant(app, 'meanwhile@example.com', joe)).status).toBe(201)
      for (let i = 0; i < 6; i++) await grant(app, `p${i}@example.com`)
      await expect
        .poll(() =>
          app.roles(lee).then(async () => (await readTables(url)).people.map(({ subject }) => subject)),
        )
        .toEqual(expect.arrayContaining([kim.sub, lee.sub]))
      // Each person's first visit becomes the backup's, which is earlier.
      const meanwhile = { ...(await readTables(url)), people: [] }

      const { stderr } = await restore(url, ...flags)
      expect(stderr).toContain('already exists')
      expect(stderr).not.toContain('COPY')
      await expectRestored(app, url, backup, meanwhile)
    },
  )

  it('is left alone by the app while it is half restored', async () => {
    const url = await createPostgresDatabase()
    await restore(url, '--section=pre-data')
    const app = await startForTest(url)
    expect((await grant(app, 'a@example.com')).code).toBe('store_unavailable')
    expect((await restore(url, '--section=data')).code).toBe(0)
    expect((await grant(app, 'a@example.com')).code).toBe('store_unavailable')
    expect((await app.request('/api/admin/status', { as: kim })).json.database.failure).toMatch(
      /Let the restore finish/,
    )
    expect((await restore(url, '--section=post-data')).code).toBe(0)
    await expectRestored(app, url, backup)
  })
})
