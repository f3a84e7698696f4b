// A fork's own audit events, queries and migrations.
import { afterAll, describe, expect, it, onTestFinished } from 'vitest'
import { launchApp } from '../support/app'
import { createEmptyDatabase, DEFAULT_DATABASE_KIND } from '../support/database'
import { kim, lee, startLab, sue } from '../support/lab'
import { createPostgresDatabase, POSTGRES_URL, query, startRelay } from '../support/postgres'
import { scratchFolder, startBrokenServer } from '../support/servers'
import { loggedEvents, postEvent } from './fixtures'

const folder = scratchFolder()
const DATABASE_URL = await createEmptyDatabase(folder)
const app = await startLab({ DATABASE_URL })
afterAll(() => app.stop().then(folder.remove))
const get = async (path) => (await app.request(`/api/admin/${path}`, { as: kim })).json

async function startAnother(env) {
  const other = await startLab(env)
  onTestFinished(() => other.stop())
  return other
}

describe('the company’s events', () => {
  it('are in the audit trail, the chart, the export and the log, by action and by target', async () => {
    await postEvent(app, { target: '=order 17', detail: { amount: 12, actorSubject: 'forged' } })
    await postEvent(app, { target: 'order 18', action: 'note.removed' })
    const { events } = await get('audit?target==order%2017')
    expect(events).toMatchObject([
      { actor: 'lee@example.com', detail: { amount: 12, actorSubject: lee.sub } },
    ])
    expect((await get('audit?action=note.removed')).events).toMatchObject([{ target: 'order 18' }])
    expect((await get('audit/days?target=order%2018')).days.at(-1).count).toBe(1)
    expect((await app.request('/api/admin/audit?format=csv&action=note.added', { as: kim })).body).toContain(
      `"'=order 17"`,
    )
    expect(loggedEvents(app, '=order 17')).toMatchObject(
      [{ audit: { ...events[0], id: undefined } }].map((line) => JSON.parse(JSON.stringify(line))),
    )
  })

  it('carry the grants on which the request’s checks relied', async () => {
    const { json } = await app.request('/api/admin/grants', {
      as: kim,
      body: { email: lee.email, role: 'odd', reason: 'Why' },
    })
    await Promise.all([
      postEvent(app, { role: 'odd', target: 'under', note: 'under' }),
      postEvent(app, { target: 'beside', detail: { grantId: json.id } }),
    ])
    expect((await get(`audit?grant=${json.id}&action=note.added`)).events).toMatchObject([
      { target: 'under', grantIds: [json.id] },
    ])
  })

  it('are all that a record’s history shows', async () => {
    await postEvent(app, { target: 'lee@example.com' })
    expect((await app.request('/api/lab?target=lee@example.com', { as: lee })).json).toMatchObject([
      { action: 'note.added' },
    ])
  })

  it.each([
    ['a built-in action', { action: 'grant.created' }, /built-in/],
    ['a built-in action in other letter case', { action: 'Access.Denied' }, /built-in/],
    ['an action with the prefix iap:', { action: 'iap:role.used' }, /built-in/],
    ['a line break in the action', { action: 'paid\n' }, /like refund.issued/],
    ['a blank target', { target: ' ' }, /needs a target/],
    ['too large a detail', { detail: { text: 'x'.repeat(20_000) } }, /at most 16000/],
  ])('are refused for %s, with the cause in the log', async (_, body, cause) => {
    expect((await postEvent(app, { target: 'refused', ...body })).status).toBe(500)
    await app.printed(new RegExp(`"ERROR".*${cause.source}.*ReportedErrorEvent`))
    expect((await get('audit?target=refused')).events).toEqual([])
  })

  it('commit with their change or not at all, and a violated constraint is no outage', async () => {
    expect((await postEvent(app, { note: 'new', target: 'kept' })).status).toBe(204)
    // The lab's migration has already inserted this note.
    expect((await postEvent(app, { note: 'first', target: 'lost' })).status).toBe(500)
    expect((await get('audit?target=kept')).events).toHaveLength(1)
    expect((await get('audit?target=lost')).events).toEqual([])
    expect(loggedEvents(app, 'kept')).toHaveLength(1)
    expect(loggedEvents(app, 'lost')).toEqual([])
    expect((await get('status')).database).toMatchObject({
      kind: DEFAULT_DATABASE_KIND,
      failure: null,
      lastFailure: null,
    })
  })

  it('are stored before the answer if they are already done, even if the transaction rolls back', async () => {
    expect((await postEvent(app, { target: 'done', alreadyDone: true })).status).toBe(204)
    expect((await get('audit?target=done')).events).toMatchObject([{ actor: lee.email }])
    expect((await postEvent(app, { target: 'done', alreadyDone: true, note: 'first' })).status).toBe(500)
    expect((await get('audit?target=done')).events).toHaveLength(2)
    expect(loggedEvents(app, 'done')).toHaveLength(2)
  })
})

describe('audit() names its caller', () => {
  const eventsFor = async (target) => (await get(`audit?target=${encodeURIComponent(target)}`)).events

  it('at the end of a streamed response, for each of two callers at once', async () => {
    const download = (as, rows) => app.request(`/api/lab/export?target=${as.email}.csv&rows=${rows}`, { as })
    expect(await Promise.all([download(sue, 3), download(kim, 2)])).toMatchObject([
      { body: '1\n2\n3\n' },
      { body: '1\n2\n' },
    ])
    expect(await eventsFor(`${sue.email}.csv`)).toMatchObject([{ actor: sue.email, detail: { rows: 3 } }])
    expect(await eventsFor(`${kim.email}.csv`)).toMatchObject([{ actor: kim.email, detail: { rows: 2 } }])
  })

  it('when the client cancels a streamed response', async () => {
    const { outgoing, answer } = app.open('/api/lab/export?target=endless&rows=Infinity', { as: sue })
    outgoing.on('response', () => outgoing.destroy()).end()
    await expect(answer).rejects.toThrow()
    await expect
      .poll(() => eventsFor('endless'))
      .toMatchObject([{ action: 'export.cancelled', actor: sue.email }])
  })

  it('in a page’s after()', async () => {
    await app.page('/lab/invoices/7', sue)
    await expect.poll(() => eventsFor('invoice 7')).toMatchObject([{ actor: sue.email }])
  })

  it('in onStart, as the deployment', async () => {
    const other = await startAnother({ LAB_AUDIT_START: '1' })
    expect(loggedEvents(other, 'the lab')).toMatchObject([{ audit: { actor: 'deployment' } }])
  })
})

it('without a database, an event is logged and a query is refused', async () => {
  const other = await startAnother()
  expect((await postEvent(other)).status).toBe(204)
  expect((await postEvent(other, { note: 'a' })).code).toBe('store_unavailable')
  await expect
    .poll(() => loggedEvents(other, 'note 1'))
    .toMatchObject([{ audit: { actor: 'lee@example.com', action: 'note.added' } }])
})

it('with the database down, an event is logged but fails, and a page that a grant might open gives 503', async () => {
  const broken = await startBrokenServer()
  onTestFinished(broken.close)
  const other = await startAnother({ DATABASE_URL: `postgres://${broken.host}/db` })
  expect((await postEvent(other)).code).toBe('store_unavailable')
  await expect.poll(() => loggedEvents(other, 'note 1')).toMatchObject([{ isStored: false }])
  expect((await other.request('/lab/bills', { as: lee })).code).toBe('store_unavailable')
})

describe.skipIf(!POSTGRES_URL)('on PostgreSQL', () => {
  const postNote = (server, body) => server.request('/api/lab/later', { as: sue, body })

  it('a refusal offers a request, and the app finishes what was passed to after() before it stops', async () => {
    const server = await startAnother({ DATABASE_URL })
    expect((await server.request('/lab/bills', { as: lee })).json.requestUrl).toBe(
      '/access?role=billing&next=%2Flab%2Fbills',
    )
    await postNote(server, { note: 'late' })
    expect(await server.stop()).toBe(0)
    expect((await query(DATABASE_URL, "select from lab_notes where id = 'late'")).rowCount).toBe(1)
  })

  it('an event that is already done outlasts an outage, and a later request or the shutdown stores it', async () => {
    const relay = await startRelay(DATABASE_URL)
    onTestFinished(relay.close)
    const server = await startAnother({ DATABASE_URL: relay.url })
    const countStored = async () => (await get('audit?target=paid')).events.length
    async function payDuringOutage() {
      relay.set('down')
      expect((await postEvent(server, { target: 'paid', alreadyDone: true })).status).toBe(204)
      relay.set('up')
    }
    await payDuringOutage()
    await expect.poll(() => loggedEvents(server, 'paid')).toHaveLength(1)
    await expect.poll(() => server.request('/api/me', { as: lee }).then(countStored)).toBe(1)
    await payDuringOutage()
    await server.stop()
    expect(await countStored()).toBe(2)
    expect(loggedEvents(server, 'paid')).toHaveLength(2)
  })

  it('an event that is already done and can never be stored is named in the log, and Status warns of it', async () => {
    await query(DATABASE_URL, "alter table audit_events add check (target <> 'unstorable')")
    expect((await postEvent(app, { target: 'unstorable', alreadyDone: true })).status).toBe(204)
    await app.printed(/"ERROR".*"code":"event_dropped".*"target":"unstorable"/)
    expect((await get('status')).warnings).toContainEqual(
      expect.stringMatching(/lacks one event.*event_dropped/),
    )
  })

  it('each failed query is logged as one line of JSON, without its values', async () => {
    const server = await startAnother({ DATABASE_URL: await createPostgresDatabase() })
    await postNote(server, { note: 'SECRET-NULL', isNow: true })
    await postNote(server, { note: 'SECRET-NULL' })
    await server.page('/lab/bills?number=SECRET%0A%20%20at%20SECRET', sue)
    await server.stop()
    const errors = server.logs().filter(({ severity }) => severity === 'ERROR')
    expect(errors.map(({ message, path }) => [/not-null|type integer/.exec(message)?.[0], path])).toEqual([
      ['not-null', '/api/lab/later'],
      ['type integer', '/lab/bills'],
      ['not-null', undefined],
    ])
    expect(server.stderr).toBe('The lab’s onStart has run.\n')
    expect(server.stdout).not.toMatch(/SECRET|Failing row/)
  })

  it('a new migration that fails stops the start, before the policy is recorded', async () => {
    const url = await createPostgresDatabase()
    await query(url, 'create table lab_notes ()')
    const broken = await startLab({ DATABASE_URL: url }, { start: launchApp })
    expect(await broken.exited).toBe(1)
    expect(broken.stderr).toContain(
      'cannot start:\n  migrations/0001_notes.sql failed, and changed nothing: relation "lab_notes" already exists',
    )
    expect(broken.stdout).not.toMatch(/Listening|The lab has started|iap:policy.changed/)
  })

  it('a migration that changed after it ran stops the company’s queries, and nothing else', async () => {
    expect((await postEvent(app, { note: 'before' })).status).toBe(204)
    const setHash = (value) =>
      query(
        DATABASE_URL,
        `update iap_admin_migrations set hash = ${value} where name = 'migrations/0001_notes.sql'`,
      )
    await setHash('reverse(hash)')
    onTestFinished(() => setHash('reverse(hash)'))
    const other = await startAnother({ DATABASE_URL })
    await other.printed(/"ERROR".*0001_notes.sql has changed since it ran/)
    expect((await postEvent(other, { note: 'b' })).code).toBe('store_unavailable')
    expect((await postEvent(other, { target: 'unmigrated', alreadyDone: true })).status).toBe(204)
    expect((await get('audit?target=unmigrated')).events).toHaveLength(1)
    expect((await other.page('/admin', kim)).text).toContain('0001_notes.sql has changed')
    expect((await other.request('/api/admin/grants', { as: kim })).status).toBe(200)
  })
})
