import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { kim, lee, startLab } from '../support/lab'
import { copyEmptyPglite } from '../support/pglite'
import { createPostgresDatabase, POSTGRES_URL, query } from '../support/postgres'
import { scratchFolder } from '../support/servers'

const post = (app, body) =>
  app.request('/api/lab', { as: lee, body: { action: 'note.added', target: 'note 1', ...body } })
const logged = (app, target) => app.logs().filter(({ audit }) => audit?.target === target)

async function start(env) {
  const app = await startLab(env)
  onTestFinished(() => app.stop())
  return app
}

it('has the company’s name and sources on pages and refusals', async () => {
  const app = await start()
  for (const path of ['/access/me', '/lab/tools', '/admin', '/nowhere']) {
    const { body, headers } = await app.page(path, lee)
    expect(body).toMatch(/<title>[^<]+ · Lab &[^<]+ Admin<\/title>/)
    expect(body).not.toContain('IAP Admin')
    expect(headers['content-security-policy']).toContain("img-src 'self' data: https://cdn.example.com;")
    expect(headers['content-security-policy'].match(/[\w-]+ [^;]*unsafe[^;]*/g)).toEqual([
      "style-src-attr 'unsafe-inline'",
    ])
  }
})

it('reports the roles that a handler or an action names and the policy lacks', async () => {
  const app = await start()
  await post(app, { role: 'computed' })
  const { warnings } = (await app.request('/api/admin/status', { as: kim })).json
  for (const words of [
    /app\/api\/lab\/route.ts: .*no role suport/,
    /shared\/actions.ts: .*no role closer/,
    /computed/,
  ]) {
    expect(warnings).toContainEqual(expect.stringMatching(words))
    await app.printed(words)
  }
})

it('without a database, logs an event and refuses a query', async () => {
  const app = await start()
  expect([(await post(app)).status, (await post(app, { note: 'a' })).code]).toEqual([
    204,
    'store_unavailable',
  ])
  await expect
    .poll(() => logged(app, 'note 1'))
    .toMatchObject([{ audit: { actor: 'lee@example.com', action: 'note.added' } }])
})

it('with the database down, logs an event and does not report success', async () => {
  const app = await start({ DATABASE_URL: 'postgres://127.0.0.1:1/db' })
  expect((await post(app)).code).toBe('store_unavailable')
  await expect.poll(() => logged(app, 'note 1')).toMatchObject([{ isStored: false }])
})

describe.for(['pglite', 'postgres'])('on %s', (kind) => {
  describe.skipIf(kind === 'postgres' && !POSTGRES_URL)('the company’s events', () => {
    let app, folder
    const get = async (path) => (await app.request(`/api/admin/${path}`, { as: kim })).json
    beforeAll(async () => {
      folder = scratchFolder()
      app = await startLab({
        DATABASE_URL:
          kind === 'pglite' ? `pglite:${copyEmptyPglite(folder.path)}` : await createPostgresDatabase(),
      })
    })
    afterAll(() => app.stop().then(folder.remove))

    it('are in the trail, the chart, the export and the log, by action and by target', async () => {
      await post(app, { target: '=order 17', detail: { amount: 12, actorSubject: 'forged' } })
      await post(app, { target: 'order 18', action: 'note.removed' })
      const { events } = await get('audit?target==order%2017')
      expect(events).toMatchObject([
        { actor: 'lee@example.com', detail: { amount: 12, actorSubject: lee.sub } },
      ])
      expect((await get('audit?action=note.removed')).events).toMatchObject([{ target: 'order 18' }])
      expect((await get('audit/days?target=order%2018')).days.at(-1).count).toBe(1)
      expect(
        (await app.request('/api/admin/audit?format=csv&action=note.added', { as: kim })).body,
      ).toContain(`"'=order 17"`)
      expect(logged(app, '=order 17')).toMatchObject(
        [{ audit: { ...events[0], id: undefined } }].map((line) => JSON.parse(JSON.stringify(line))),
      )
    })

    it('carry the grants on which the request’s checks relied', async () => {
      const { json } = await app.request('/api/admin/grants', {
        as: kim,
        body: { email: lee.email, role: 'odd', reason: 'Why' },
      })
      await Promise.all([
        post(app, { role: 'odd', target: 'under', note: 'under' }),
        post(app, { target: 'beside', detail: { grantId: json.id } }),
      ])
      expect((await get(`audit?grant=${json.id}&action=note.added`)).events).toMatchObject([
        { target: 'under', grantIds: [json.id] },
      ])
    })

    it('are all that a record’s history shows', async () => {
      await post(app, { target: 'lee@example.com' })
      expect((await app.request('/api/lab?target=lee@example.com', { as: lee })).json).toMatchObject([
        { action: 'note.added' },
      ])
    })

    it.each([
      [{ action: 'grant.created' }, /built-in/],
      [{ action: 'Access.Denied' }, /built-in/],
      [{ action: 'iap:role.used' }, /built-in/],
      [{ action: 'paid\n' }, /like refund.issued/],
      [{ target: ' ' }, /needs a target/],
      [{ detail: { text: 'x'.repeat(20_000) } }, /at most 16000/],
    ])('refuse %#, with the cause in the log', async (body, cause) => {
      expect((await post(app, { target: 'refused', ...body })).status).toBe(500)
      await app.printed(new RegExp(`"ERROR".*${cause.source}.*ReportedErrorEvent`))
      expect((await get('audit?target=refused')).events).toEqual([])
    })

    it('commit with their change or not at all, and a violated constraint is no outage', async () => {
      const answers = [
        await post(app, { note: 'new', target: 'kept' }),
        await post(app, { note: 'first', target: 'lost' }),
      ]
      expect(answers.map(({ status }) => status)).toEqual([204, 500])
      expect([
        (await get('audit?target=kept')).events.length,
        (await get('audit?target=lost')).events.length,
      ]).toEqual([1, 0])
      expect([logged(app, 'kept').length, logged(app, 'lost').length]).toEqual([1, 0])
      expect((await get('status')).database).toEqual({ kind, failure: null })
    })
  })
})

it.skipIf(!POSTGRES_URL)(
  'a migration that changed after it ran stops the company’s queries, and nothing else',
  async () => {
    const DATABASE_URL = await createPostgresDatabase()
    await post(await start({ DATABASE_URL }), { note: 'a' })
    await query(
      DATABASE_URL,
      "update iap_admin_migrations set hash = 'other' where name = 'migrations/0001_notes.sql'",
    )
    const app = await start({ DATABASE_URL })
    await app.printed(/"ERROR".*0001_notes.sql has changed since it ran/)
    expect((await post(app, { note: 'b' })).code).toBe('store_unavailable')
    expect((await app.page('/admin', kim)).text).toContain('0001_notes.sql has changed')
    expect((await app.request('/api/admin/grants', { as: kim })).status).toBe(200)
  },
)
