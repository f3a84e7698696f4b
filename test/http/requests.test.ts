import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { startApp } from '../support/app'
import { startChat, throttledBy } from '../support/chat'
import { copyEmptyPglite } from '../support/pglite'
import { createPostgresDatabase, lockTable, POSTGRES_URL, query } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { CORP_DEVICE, external, onCorpDevice, person } from '../support/tokens'

const folder = scratchFolder()
afterAll(folder.remove)
const IAP_POLICY_FILE = folder.write(
  'policy.yaml',
  `version: 1
roles:
  auditor:
    request: { allow: [{ domain: example.com }], maxDuration: 4h }
  admin:
    allow: [{ email: [kim@example.com, joe@example.com] }]
    require: { accessLevel: ${CORP_DEVICE} }
    request: { allow: [{ domain: example.com }], approvals: 0, maxDuration: 1h }
deny: [{ email: former@example.com }]`,
)
const [kim, joe] = [person('kim', onCorpDevice), person('joe', onCorpDevice)]
const ask = (app, as, body) =>
  app.request('/api/requests', { as, body: { role: 'auditor', reason: 'Review', minutes: 60, ...body } })
const act = (app, as, { id }, verb, body) =>
  app.request(`/api/requests/${id}/${verb}`, { as, method: 'POST', body })
const list = async (app, as, view = '') =>
  (await app.request(`/api/requests?view=${view}`, { as })).json.requests

async function start(env) {
  const app = await startApp({ IAP_POLICY_FILE, ...env })
  onTestFinished(() => app.stop('SIGKILL'))
  return app
}

describe.for(['pglite', 'postgres'])('on %s', (kind) => {
  describe.skipIf(kind === 'postgres' && !POSTGRES_URL)('the requests API', () => {
    let app
    beforeAll(async () => {
      app = await startApp({
        IAP_POLICY_FILE,
        DATABASE_URL:
          kind === 'pglite'
            ? `pglite:${copyEmptyPglite(`${folder.path}/data`)}`
            : await createPostgresDatabase(),
      })
    })
    afterAll(() => app.stop())

    it('leads from a refusal to the role, and back when it is given up', async () => {
      const sam = person('sam')
      const { json: refusal } = await app.request('/admin/audit?action=person.seen', { as: sam })
      expect(refusal.requestUrl).toBe('/access?role=auditor&next=%2Fadmin%2Faudit%3Faction%3Dperson.seen')

      const { status, json: request } = await ask(app, sam)
      expect([status, request]).toMatchObject([
        201,
        {
          role: 'auditor',
          reason: 'Review',
          minutes: 60,
          requestedBy: 'sam@example.com',
          status: 'pending',
          decisions: [],
          expiresAt: null,
        },
      ])
      expect([
        (await ask(app, sam)).status,
        await list(app, sam),
        await list(app, sam, 'to_decide'),
        await list(app, kim),
      ]).toEqual([409, [request], [], []])
      expect(await list(app, kim, 'to_decide')).toMatchObject([
        {
          ...request,
          heldBefore: [],
          opens: { includes: ['viewer'], pages: expect.arrayContaining(['Audit trail']) },
        },
      ])
      expect((await app.request('/api/requests/count', { as: kim })).json).toEqual({ count: 1 })
      for (const as of [sam, person('lee'), person('kim')]) {
        expect((await act(app, as, request, 'approve')).status).toBe(403)
      }

      const { json: approved } = await act(app, kim, request, 'approve', { comment: 'Fine' })
      expect(approved).toMatchObject({
        status: 'approved',
        decisions: [{ by: 'kim@example.com', decision: 'approved', comment: 'Fine' }],
      })
      expect(Date.parse(approved.expiresAt) - Date.parse(approved.decisions[0].at)).toBe(3_600_000)
      expect([
        (await act(app, joe, request, 'reject')).status,
        (await app.request('/admin/audit', { as: sam })).status,
      ]).toEqual([409, 200])
      expect((await app.page('/access/me', sam)).body).toMatch(/Ends .*in 1 h/)

      await ask(app, sam)
      expect(await list(app, kim, 'to_decide')).toMatchObject([{ heldBefore: [{ role: 'auditor' }] }])
      expect([(await act(app, sam, request, 'withdraw')).json.status, await app.roles(sam)]).toEqual([
        'withdrawn',
        [],
      ])
      const { events } = (await app.request('/api/admin/audit?person=sam@example.com', { as: kim })).json
      expect(
        events
          .map(({ action }) => action)
          .filter((action) => /^(request|grant)/.test(action))
          .reverse(),
      ).toEqual([
        ...['request.created', 'request.approved', 'grant.created'],
        ...['request.created', 'grant.revoked', 'request.withdrawn'],
      ])
    })

    it.each([
      ['who may not ask', '/admin/audit', external('a@other.example'), undefined],
      ['who is denied', '/admin/audit', person('former'), undefined],
      ['for whom a grant would not be enough', '/admin/people', person('lee'), undefined],
      [
        'who may ask for a role that includes it',
        '/admin',
        person('lee', onCorpDevice),
        '/access?role=auditor&next=%2Fadmin',
      ],
    ])('offers the right way to somebody %s', async (_, path, as, url) => {
      expect((await app.request(path, { as })).json.requestUrl).toBe(url)
      expect((await app.page(path, as)).body.includes('Request access')).toBe(url !== undefined)
    })

    it.each([
      [403, person('former'), {}],
      [403, external('lee@example.com'), {}],
      [403, person('lee'), { role: 'viewer' }],
      [400, person('lee'), { minutes: 241 }],
      [400, person('lee'), { minutes: 0.5 }],
      [400, person('lee'), { reason: ' ' }],
      [400, person('lee'), { requestedBy: 'kim@example.com' }],
    ])('answers %i (%#)', async (status, as, body) => {
      expect((await ask(app, as, body)).status).toBe(status)
    })

    it.each([
      [true, 'viewer', person('pat')],
      [true, 'auditor', person('former')],
      [false, 'auditor', person('pat')],
      [false, 'viewer', kim],
      [false, 'no-such-role', person('pat')],
    ])('says whether a link names a role that cannot be asked for: %s for %s', async (isSaid, role, as) => {
      const { text } = await app.page(`/access?role=${role}`, as)
      expect(text.includes(`The policy does not let you ask for ${role}.`)).toBe(isSaid)
    })

    it('answers 404 for a request that does not exist', async () => {
      for (const id of ['x', crypto.randomUUID()]) {
        expect([
          (await act(app, kim, { id }, 'approve')).status,
          (await act(app, kim, { id }, 'withdraw')).status,
        ]).toEqual([404, 404])
      }
    })

    it('grants break-glass at once, under require, marked, and as a loan', async () => {
      const olu = person('olu', onCorpDevice)
      const { json: glass } = await ask(app, olu, { role: 'admin' })
      expect([glass.status, await app.roles(olu), await app.roles(person('olu'))]).toEqual([
        'approved',
        ['admin', 'auditor', 'viewer'],
        [],
      ])
      expect(app.logs().filter(({ audit }) => audit?.detail.breakGlass)).toMatchObject(
        Array(2).fill({ severity: 'WARNING' }),
      )

      const grant = (expiresAt) =>
        app.request('/api/admin/grants', {
          as: olu,
          body: { email: 'pat@example.com', role: 'admin', reason: 'Help', expiresAt },
        })
      expect((await grant(null)).json).toMatchObject({
        status: 403,
        detail: expect.stringContaining(glass.expiresAt),
      })
      expect((await grant(glass.expiresAt)).json.isBorrowed).toBe(true)
      const { json: pending } = await ask(app, person('other'))
      for (const as of [olu, person('pat', onCorpDevice)]) {
        expect([
          (await act(app, as, pending, 'approve')).json.detail,
          await list(app, as, 'to_decide'),
        ]).toEqual([expect.stringContaining('borrowed'), []])
      }
    })
  })
})

it('without a database, says what is needed, warns, and offers nothing', async () => {
  const app = await start()
  expect((await app.page('/access', person('sam'))).body).toContain('DATABASE_URL')
  expect([
    (await ask(app, person('sam'))).code,
    (await app.request('/admin', { as: person('sam') })).json.requestUrl,
  ]).toEqual(['store_unavailable', undefined])
  expect(app.stdout).toMatch(/"WARNING".*Nobody can ask for the role auditor/)
})

it.skipIf(!POSTGRES_URL)('a decision is whole or absent after kill -9', async () => {
  const DATABASE_URL = await createPostgresDatabase()
  const app = await start({ DATABASE_URL })
  const [{ json: kept }, { json: cut }] = [await ask(app, person('sam')), await ask(app, person('lee'))]
  await act(app, kim, kept, 'approve')
  // The second has written its decision and its grant, and waits to write its events.
  const unlock = await lockTable(DATABASE_URL, 'audit_events')
  const answer = act(app, kim, cut, 'approve').catch(() => 'killed')
  await expect
    .poll(
      async () =>
        (
          await query(
            DATABASE_URL,
            "select from pg_stat_activity where datname = current_database() and wait_event = 'relation'",
          )
        ).rowCount,
    )
    .toBe(1)
  await app.stop('SIGKILL')
  await unlock()

  const next = await start({ DATABASE_URL })
  expect([await answer, await list(next, person('lee'))]).toEqual(['killed', [cut]])
  expect([
    (await next.request('/admin', { as: person('sam') })).status,
    (await next.request('/admin', { as: person('lee') })).status,
  ]).toEqual([200, 403])
  expect((await act(next, kim, cut, 'approve')).status).toBe(200)
})

describe.skipIf(!POSTGRES_URL).each(['chat', 'slack'])('notices to %s', (service) => {
  async function setUp() {
    const chat = await startChat(service)
    onTestFinished(chat.close)
    const env = {
      DATABASE_URL: await createPostgresDatabase(),
      IAP_NOTIFY_URL: chat.url,
      IAP_APP_URL: 'https://admin.example.com',
    }
    return { chat, env, app: await start(env) }
  }
  const statusOf = async (app) => (await app.request('/api/admin/status', { as: kim })).json

  it('tell of a request, its outcome and break-glass, at the service’s pace across instances', async () => {
    const { chat, env, app } = await setUp()
    const other = await start(env)
    const headers = { host: 'other.example', 'x-forwarded-host': 'other.example' }
    const [{ json: request }] = await Promise.all([
      app.request('/api/requests', {
        as: person('sam'),
        headers,
        body: { role: 'auditor', minutes: 60, reason: '<users/all> <!channel>' },
      }),
      ...[app, other, other].map((each, i) => ask(each, person(`p${i}`), { role: 'admin' })),
    ])
    await act(other, kim, request, 'reject')
    await expect.poll(() => chat.messages).toHaveLength(5)
    expect(chat.messages.map((text) => /asks for|rejected|BREAK-GLASS/.exec(text)[0]).sort()).toEqual([
      ...Array(3).fill('BREAK-GLASS'),
      'asks for',
      'rejected',
    ])
    for (const text of chat.messages) expect(text).toMatch(/^[^<]+\nhttps:\/\/admin.example.com\/access$/)
    expect(chat.throttled).toBe(0)
  })

  it('keep break-glass through 429, a failure and kill -9, show that, and never the URL', async () => {
    const { chat, env, app } = await setUp()
    chat.fault = throttledBy(service)
    expect((await ask(app, person('olu'), { role: 'admin' })).status).toBe(201)
    await expect
      .poll(async () => (await statusOf(app)).notices)
      .toMatchObject({ waiting: 1, failure: expect.stringContaining('429') })
    chat.fault = [500, `No such hook: ${chat.url}`]
    await expect
      .poll(async () => (await app.page('/admin', kim)).body)
      .toMatch(/Notices are not being sent.*answered 500/)
    expect(app.stdout + app.stderr + JSON.stringify(await statusOf(app))).not.toMatch(
      new RegExp(`s3cret|${chat.host}`),
    )
    await app.stop('SIGKILL')

    chat.fault = undefined
    const next = await start(env)
    await expect
      .poll(() => chat.messages)
      .toEqual([expect.stringMatching(/BREAK-GLASS: olu@example.com took admin/)])
    await expect.poll(async () => (await statusOf(next)).notices).toMatchObject({ waiting: 0, failure: null })
  })

  it('show the service’s reason for refusing one, which holds up no other', async () => {
    const { chat, app } = await setUp()
    chat.refuses = /poison/
    await ask(app, person('olu'), { role: 'admin', reason: 'poison' })
    await ask(app, person('sam'))
    await expect.poll(() => chat.messages).toEqual([expect.stringContaining('sam@example.com asks')])
    await expect.poll(async () => (await statusOf(app)).notices.waiting).toBe(service === 'slack' ? 0 : 1)
    expect((await app.page('/admin', kim)).text).toContain(
      service === 'slack'
        ? '400 (invalid_payload). That notice is not sent again.'
        : '400 (INVALID_ARGUMENT: Bad text.)',
    )
    if (service === 'slack') expect(chat.requests).toHaveLength(2)
  })

  it('say that a role was given up only if it is no longer held', async () => {
    const { chat, app } = await setUp()
    const olu = person('olu', onCorpDevice)
    const { json: long } = await ask(app, olu, { role: 'admin' })
    const { json: small } = await ask(app, olu)
    await act(app, kim, small, 'approve')
    expect((await act(app, olu, small, 'withdraw', { status: 'pending' })).code).toBe('conflict')
    for (const request of [small, long]) await act(app, olu, request, 'withdraw', { status: 'approved' })
    await expect
      .poll(() => chat.messages.slice(3).map((text) => /gave up .*/.exec(text)[0]))
      .toEqual([
        'gave up the borrowed auditor, and still holds the role another way.',
        'gave up admin early.',
      ])
    const read = async (as) => (await app.request(`/api/requests/${small.id}`, { as })).json.status
    expect([await read(olu), await read(kim), await read(person('sam'))]).toEqual([
      'withdrawn',
      'withdrawn',
      404,
    ])
  })

  it('fail no request when the webhook hangs', async () => {
    const { chat, app } = await setUp()
    chat.fault = null
    expect((await ask(app, person('sam'))).status).toBe(201)
  })
})
