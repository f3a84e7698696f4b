import { join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'
import { startApp } from '../support/app'
import { createPostgresDatabase, POSTGRES_URL, query, runPostgresTool } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'

const [kim, lee] = [person('kim'), person('lee')]
const POLICY = 'version: 1\nroles:\n  auditor:\n    request: { allow: [{ domain: example.com }] }'
const KEPT = {
  audit_events: 'id, at, actor, action, target, detail',
  people: 'subject, first_seen_at',
  grants: '*',
  iap_admin_requests: '*',
}

const grant = (app, email) =>
  app.request('/api/admin/grants', { as: kim, body: { email, role: 'viewer', reason: 'Why' } })
const rowsOf = (url) =>
  Promise.all(
    Object.entries(KEPT).map(
      async ([table, columns]) => (await query(url, `select ${columns} from ${table}`)).rows,
    ),
  )

async function setUp() {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  async function start(DATABASE_URL) {
    const app = await startApp({
      DATABASE_URL,
      IAP_ADMINS: 'kim@example.com',
      IAP_POLICY_FILE: folder.write('policy.yaml', POLICY),
    })
    onTestFinished(() => app.stop())
    return app
  }
  const [url, dump] = [await createPostgresDatabase(), join(folder.path, 'backup')]
  const app = await start(url)
  for (const name of ['lee', 'sam', 'ana']) await grant(app, `${name}@example.com`)
  await app.request('/api/requests', { as: lee, body: { role: 'auditor', reason: 'Why', minutes: 5 } })
  await expect.poll(async () => (await query(url, 'select from people')).rowCount).toBe(2)
  // As an earlier release numbered them.
  await query(
    url,
    `insert into audit_events (id, at, actor, action, target, detail) overriding system value
    select i, now() - i * interval '1 day', 'a', 'old.thing', 't', '{}' from generate_series(1, 9) i`,
  )
  expect(await runPostgresTool('pg_dump', '--format=custom', `--file=${dump}`, url)).toEqual({
    code: 0,
    stderr: '',
  })

  async function recreate() {
    const name = new URL(url).pathname.slice(1)
    await query(POSTGRES_URL, `drop database ${name} with (force)`)
    await query(POSTGRES_URL, `create database ${name}`)
  }
  const restore = (into, ...flags) => runPostgresTool('pg_restore', `--dbname=${into}`, ...flags, dump)
  return { url, app, start, recreate, restore, backup: await rowsOf(url) }
}

/** Has every row, counts them right, and goes on working. */
async function expectWhole(app, url, ...sources) {
  const now = await rowsOf(url)
  for (const source of sources) expect(now).toEqual(source.map((rows) => expect.arrayContaining(rows)))
  await expect.poll(() => app.roles(lee)).toEqual(['viewer'])
  const { status, json } = await grant(app, 'later@example.com')
  expect([status, await app.roles(person('later'))]).toEqual([201, ['viewer']])
  await query(url, `update grants set revoked_at = now() where id = '${json.id}'`)
  await expect.poll(() => app.roles(person('later'))).toEqual([])
  const { days } = (await app.request('/api/admin/audit/days', { as: kim })).json
  expect(days.reduce((sum, { count }) => sum + count, 0)).toBe(
    (await query(url, 'select from audit_events')).rowCount,
  )
}

describe.skipIf(!POSTGRES_URL)('a backup', () => {
  it('restores without an error into a database of another name', async () => {
    const { start, restore, backup } = await setUp()
    const other = await createPostgresDatabase()
    expect(await restore(other, '--single-transaction', '--no-owner')).toEqual({ code: 0, stderr: '' })
    await expectWhole(await start(other), other, backup)
  })

  it.for([[], ['--jobs=3']])('loses no row when the app has made its tables first %j', async (flags) => {
    const { url, app, recreate, restore, backup } = await setUp()
    await recreate()
    // More changes than the backup has had, by people whom it knows already.
    await expect.poll(async () => (await grant(app, 'meanwhile@example.com')).status).toBe(201)
    for (let i = 0; i < 6; i++) await grant(app, `p${i}@example.com`)
    const other = await startApp({ DATABASE_URL: url })
    await other.roles(lee)
    await expect.poll(async () => (await query(url, 'select from people')).rowCount).toBeGreaterThan(0)
    await other.stop()
    const [events, , ...rest] = await rowsOf(url)

    const { stderr } = await restore(url, ...flags)
    expect(stderr).toContain('already exists')
    expect(stderr).not.toContain('COPY')
    await expectWhole(app, url, backup, [events, [], ...rest])
  })

  it('is left alone while it is half restored', async () => {
    const { url, app, start, recreate, restore, backup } = await setUp()
    await app.stop()
    await recreate()
    await restore(url, '--section=pre-data')
    const next = await start(url)
    expect((await grant(next, 'a@example.com')).code).toBe('store_unavailable')
    expect((await restore(url, '--section=data')).code).toBe(0)
    expect((await grant(next, 'a@example.com')).code).toBe('store_unavailable')
    expect((await next.request('/api/admin/status', { as: kim })).json.database.failure).toMatch(
      /Let the restore finish/,
    )
    expect((await restore(url, '--section=post-data')).code).toBe(0)
    await expectWhole(next, url, backup)
  })
})
