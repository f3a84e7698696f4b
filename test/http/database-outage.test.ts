// What people see while the database is unavailable. The store's own recovery is tested without the app, in
// test/unit/store/db/database.test.ts and test/unit/store/drivers/postgres/.
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, it } from 'vitest'
import { startApp } from '../support/app'
import { startChat } from '../support/chat'
import { MOVABLE_CLOCK, skipFiveSeconds } from '../support/clock'
import { createPostgresDatabase, POSTGRES_URL, query, startRelay } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { person } from '../support/tokens'
import { BREAK_GLASS_POLICY, olu, startWithDatabase } from './fixtures'

const [kim, lee, former] = [person('kim'), person('lee'), person('former')]
const POLICY = 'version: 1\nroles: {}\ndeny: [{ email: former@example.com }]'

async function startBehindRelay({ onTestFinished }, url, state) {
  const [relay, folder] = [await startRelay(url, state), scratchFolder()]
  onTestFinished(relay.close)
  onTestFinished(folder.remove)
  const app = await startApp({
    DATABASE_URL: relay.url,
    IAP_ADMINS: 'kim@example.com',
    IAP_POLICY_FILE: folder.write('policy.yaml', POLICY),
  })
  onTestFinished(() => app.stop('SIGKILL'))
  return { relay, app }
}

const grantViewerToLee = (app) =>
  app.request('/api/admin/grants', {
    as: kim,
    body: { email: 'lee@example.com', role: 'viewer', reason: 'Review' },
  })

const denials = (app) => app.logs().filter(({ audit }) => audit?.action === 'access.denied')

/** Sends the requests together, because each waits for one of the app's time limits. */
async function expectOutageResponses(t, app) {
  // The cached grants are trusted for a few seconds more.
  await t.expect
    .poll(async () => (await app.request('/api/me', { as: lee })).json)
    .toMatchObject({ roles: [], areGrantsUnknown: true })
  const [health, newGrant, auditExport, pageByGrant, apiByGrant] = await Promise.all([
    app.request('/healthz'),
    grantViewerToLee(app),
    app.request('/api/admin/audit?format=csv', { as: kim }),
    app.request('/admin', { as: lee }),
    app.request('/api/admin/status', { as: lee }),
  ])
  const unavailable = { status: 503, code: 'store_unavailable' }
  t.expect({ health, newGrant, auditExport, pageByGrant, apiByGrant }).toMatchObject({
    health: { status: 200 },
    newGrant: unavailable,
    auditExport: unavailable,
    pageByGrant: unavailable,
    apiByGrant: unavailable,
  })
  t.expect(denials(app)).toEqual([])
  t.expect(await app.page('/access/me', kim)).toMatchObject({
    status: 200,
    body: t.expect.stringContaining('database is not available'),
  })
  t.expect((await app.request('/api/admin/status', { as: kim })).json.database.failure).toBeTypeOf('string')
}

/** Makes every change of a row fail as on a full disk, until the function `disk_full` is dropped. */
const FILL_DISK = `
  create function disk_full() returns trigger language plpgsql as
    $$ begin raise 'No space left on device' using errcode = '53100'; end $$;
  do $$ declare name text; begin
    for name in select tablename from pg_tables where schemaname = current_schema loop
      execute format('create trigger disk_full before insert or update or delete on %I
        for each row execute function disk_full()', name);
    end loop;
  end $$`

describe.concurrent('the app', () => {
  it.skipIf(!POSTGRES_URL)(
    'shows and logs a full disk, and “Check now” finds its start and its end',
    async (t) => {
      const url = await createPostgresDatabase()
      const app = await startWithDatabase(POLICY, {
        ...MOVABLE_CLOCK,
        DATABASE_URL: url,
        IAP_ADMINS: 'kim@example.com',
      })
      t.onTestFinished(app.close)
      const check = async () => (await app.post('/api/admin/status/check', {})).json
      const failing = {
        summary: { state: 'failing', text: 'Database writes are failing.' },
        database: { failure: null, writeFailure: 'No space left on device' },
      }
      await app.visit(kim)
      await query(url, FILL_DISK)
      t.expect(await check()).toMatchObject(failing)
      await query(url, 'drop function disk_full cascade')
      await skipFiveSeconds(app)
      t.expect((await check()).database).toMatchObject({
        writeFailure: null,
        lastFailure: { cause: 'No space left on device' },
      })
      t.expect((await query(url, "select from audit_events where action = 'iap:probe'")).rowCount).toBe(0)

      await query(url, FILL_DISK)
      const failedWrites = () => app.logs().filter(({ code }) => code === 'database_write_failed')
      const countBeforeVisit = failedWrites().length
      t.expect((await app.request('/api/me', { as: lee })).status).toBe(200)
      await t.expect.poll(() => failedWrites().length).toBeGreaterThan(countBeforeVisit)
      t.expect(failedWrites().at(-1)).toMatchObject({ severity: 'ERROR', sqlState: '53100' })
      t.expect(await app.get('status')).toMatchObject(failing)
      t.expect((await grantViewerToLee(app)).code).toBe('store_unavailable')
      t.expect((await app.page('/admin', kim)).text).toMatch(/Writes are failing.*No space left on device/)
    },
  )

  it.for([
    ['is down', 'down'],
    ['hangs', 'hang'],
  ])(
    'starts while the database %s, and answers 503 only where the database is needed',
    async ([, state], t) => {
      const { app } = await startBehindRelay(t, 'postgres://app:secret@127.0.0.1/db', state)
      await expectOutageResponses(t, app)
      t.expect(
        await app.request('/admin/people', { as: former }),
        'no grant could help this person',
      ).toMatchObject({
        status: 403,
        code: 'forbidden',
      })
      t.expect(app.stdout).toContain('database_failed')
      t.expect(app.stdout + app.stderr).not.toContain('secret')
    },
  )

  it.skipIf(!POSTGRES_URL)(
    'recovers without a restart, even if its process was frozen when the database came back',
    async (t) => {
      const { app, relay } = await startBehindRelay(t, await createPostgresDatabase(), 'down')
      t.expect((await grantViewerToLee(app)).code).toBe('store_unavailable')
      relay.set('up')
      await t.expect.poll(async () => (await grantViewerToLee(app)).status).toBe(201)
      await t.expect.poll(() => app.roles(lee)).toEqual(['viewer'])

      relay.set('hang')
      await expectOutageResponses(t, app)
      await app.roles(person('meanwhile'))

      // Cloud Run gives an instance no CPU between requests.
      process.kill(app.pid, 'SIGSTOP')
      relay.set('up')
      await sleep(1500)
      const answers = Promise.all(
        ['/admin', '/api/admin/status'].map((path) => app.request(path, { as: lee })),
      )
      process.kill(app.pid, 'SIGCONT')
      t.expect(await answers).toMatchObject([{ status: 200 }, { status: 200 }])
      t.expect(denials(app)).toEqual([])

      const eventsOfVisitor = async () =>
        (await app.request('/api/admin/audit?person=meanwhile@example.com', { as: kim })).json.events
      await t.expect.poll(eventsOfVisitor).toHaveLength(1)
    },
  )
})

it.skipIf(!POSTGRES_URL)(
  'a break-glass whose commit gets no answer is logged as perhaps not stored, and is announced',
  async (t) => {
    const url = await createPostgresDatabase()
    const [relay, chat] = [await startRelay(url), await startChat('chat')]
    const app = await startWithDatabase(BREAK_GLASS_POLICY, {
      DATABASE_URL: relay.url,
      IAP_NOTIFY_URL: chat.url,
    })
    t.onTestFinished(() => app.close().then(relay.close).then(chat.close))
    await app.visit(olu)
    relay.loseCommitAfter = /insert into "iap_admin_requests"/
    t.expect(await app.requestRole(olu, 'admin')).toMatchObject({
      code: 'store_unavailable',
      detail: t.expect.stringContaining('may or may not have been made'),
    })
    t.expect(await app.roles(olu)).toContain('admin')
    await t.expect
      .poll(() => app.logs().filter(({ audit }) => audit?.detail.breakGlass))
      .toMatchObject([
        { audit: { action: 'request.created' }, isStored: false },
        { audit: { action: 'grant.created' }, isStored: false },
      ])
    await t.expect.poll(() => chat.messages).toEqual([t.expect.stringContaining('BREAK-GLASS')])
  },
)
