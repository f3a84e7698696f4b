import { readFileSync } from 'node:fs'
import { parse } from 'csv-parse/sync'
import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { startApp } from '../support/app'
import { startChat } from '../support/chat'
import { inOnePeriod } from '../support/clock'
import { createPostgresDatabase, POSTGRES_URL, query } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { CORP_DEVICE, external, onCorpDevice, person } from '../support/tokens'

const POLICY = `version: 1
roles:
  viewer: { allow: [{ domain: example.com }] }
  admin:
    allow: [{ email: [kim@example.com, sam@example.com] }]
    require: { accessLevel: ${CORP_DEVICE} }
    request: { allow: [{ email: olu@example.com }], approvals: 0 }
  billing: { allow: [{ email: gone@example.com }], request: { allow: [{ domain: example.com }] } }
  oncall: { request: { allow: [{ domain: example.com }], approvals: 0 } }
  payroll: { directGrants: none }
  support: { directGrants: 30d }
  lead: { includes: [support] }
`
const [kim, olu] = [person('kim', onCorpDevice), person('olu', onCorpDevice)]
const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString()

describe.skipIf(!POSTGRES_URL)('an auditor’s whole answer', () => {
  const folder = scratchFolder()
  const apps = []
  let app, other, chat, DATABASE_URL
  async function start(policy, env) {
    const started = await startApp({
      DATABASE_URL,
      IAP_POLICY_FILE: folder.write(`${apps.length}.yaml`, policy),
      ...env,
    })
    apps.push(started)
    expect((await started.request('/api/admin/grants', { as: kim })).status).toBe(200)
    return started
  }
  const get = async (path, on = app) => (await on.request(`/api/admin/${path}`, { as: kim })).json
  const events = async (filter) => (await get(`audit?limit=200&${new URLSearchParams(filter)}`)).events
  const post = (path, body, as = kim) => app.request(path, { as, body })
  const grant = (email, role = 'billing', more, as) =>
    post('/api/admin/grants', { email, role, reason: 'Why', ...more }, as)
  const ask = async (as, role) => (await post('/api/requests', { role, reason: 'Why', minutes: 60 }, as)).json
  const review = async (search = '?reach=all', on = app) =>
    parse((await on.request(`/api/admin/review${search}`, { as: kim })).body, { columns: true, bom: true })
  const rowsOf = async ({ sub }, on) =>
    (await review(undefined, on))
      .filter(({ subject }) => subject === sub)
      .map(({ role, standing, flags }) => `${role} ${standing} ${flags}`.trim())
      .sort()
  async function visit(as, on = app) {
    await on.roles(as)
    await expect
      .poll(async () => (await get(`person?name=${as.sub}`)).accounts[0])
      .toMatchObject({ email: expect.stringContaining(as.email.split(':').at(-1)), isOffboarded: false })
  }

  beforeAll(async () => {
    ;[DATABASE_URL, chat] = await Promise.all([createPostgresDatabase(), startChat('slack')])
    ;[app, other] = await Promise.all([start(POLICY), start(POLICY)])
  })
  afterAll(() =>
    Promise.all(apps.map((each) => each.stop('SIGKILL'))).then(() => [folder.remove(), chat.close()]),
  )

  it('lists who lacks only an access level, who may break the glass, and the open rules', async () => {
    for (const as of [person('sam'), olu]) await visit(as)
    const admins = (rows) =>
      rows
        .filter(({ role }) => role === 'admin')
        .map((row) => `${row.person} ${row.standing ?? ''}`)
        .sort()
    const whole = await review()
    expect(Object.keys(whole[0]).slice(-3)).toEqual(['last_seen', 'standing', 'flags'])
    expect(admins(whole)).toEqual([
      'kim@example.com holds',
      'olu@example.com break_glass',
      'sam@example.com conditional',
    ])
    expect(admins(await review(''))).toEqual(['kim@example.com ', 'sam@example.com '])
    expect(
      whole
        .filter(({ standing }) => standing === 'open_rule')
        .map(({ person, role, why }) => [person, role, why])
        .sort(),
    ).toEqual([
      ['', 'oncall', 'Anybody whose domain is example.com, by break-glass (line 9).'],
      ['', 'viewer', 'Anybody whose domain is example.com (line 3).'],
    ])
    expect([
      (await get('people?role=admin')).people.length,
      (await get('people?role=admin&reach=all')).people.length,
    ]).toEqual([1, 3])
  })

  it('limits direct grants, also of a role that includes the limited one', async () => {
    const answers = [['payroll', 1], ['support'], ['lead', 31], ['lead', 29]].map(([role, days]) =>
      grant('p@example.com', role, days && { expiresAt: inDays(days) }),
    )
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([403, 400, 400, 201])
    expect((await app.page('/admin/policy', kim)).text).toMatch(/only through a request/)
  })

  it('shows what was done under a break-glass, and nothing else', async () => {
    await inOnePeriod()
    await app.request('/admin', { as: olu })
    const request = await ask(olu, 'admin')
    for (const on of [app, app, other]) {
      await expect.poll(async () => (await on.request('/api/admin/people', { as: olu })).status).toBe(200)
    }
    // The policy alone opens this.
    await app.request('/api/admin/status', { as: olu })
    await grant('lent@example.com', 'viewer', { expiresAt: inDays(0.01) }, olu)
    await post(`/api/requests/${request.id}/withdraw`, {}, olu)

    const under = async () =>
      (await events({ request: request.id }))
        .map(({ action, target }) => `${action} ${target.split('@')[0]}`)
        .sort()
    await expect
      .poll(under)
      .toEqual([
        'grant.created lent',
        'grant.created olu',
        'grant.revoked olu',
        'iap:role.used /api/admin/grants',
        'iap:role.used /api/admin/people',
        'request.created olu',
        'request.withdrawn olu',
      ])
    const [{ id }] = (await get(`person?name=${olu.sub}`)).grants
    const [lent] = await events({ grant: id, target: 'lent@example.com' })
    expect(lent).toMatchObject({ grantIds: [id], policy: /hash (\w+)/.exec(app.stdout)[1] })
    expect((await get(`audit/days?grant=${id}`)).days.at(-1).count).toBe(5)
    const [row] = parse(
      (await app.request(`/api/admin/audit?format=csv&grant=${id}&action=iap:role.used`, { as: kim })).body,
      { columns: true, bom: true },
    )
    expect(Object.entries(row).slice(-2)).toEqual([
      ['policy', lent.policy],
      ['grantIds', id],
    ])
    expect([(await get('audit?grant=x')).code, await events({ grant: request.id })]).toEqual([
      'invalid_request',
      [],
    ])
  })

  it('follows a person through a rename, and gives the address’s next holder a mark and none of that', async () => {
    await inOnePeriod()
    const [before, after, heir] = [
      person('ivy'),
      person('ivy', { email: 'ivy.new@example.com' }),
      person('heir', { email: 'ivy@example.com' }),
    ]
    await grant('ivy@example.com', 'auditor')
    await visit(before)
    const request = await ask(before, 'billing')
    await visit(after)
    await visit(heir)
    await post(`/api/requests/${request.id}/approve`, {})
    await grant('ivy@example.com', 'lead', { expiresAt: inDays(1) })
    await ask(after, 'oncall')

    const told = async (name) =>
      (await events({ person: name }))
        .map(({ action, detail }) => `${action} ${detail.role ?? ''}`.trim())
        .sort()
    const hers = [
      'grant.created auditor',
      'grant.created billing',
      'grant.created oncall',
      'person.seen',
      'request.approved billing',
      'request.created billing',
      'request.created oncall',
    ]
    expect([await told(before.sub), await told(after.email), await told(heir.sub)]).toEqual([
      hers,
      hers,
      ['grant.created lead', 'person.seen'],
    ])
    expect(await told('ivy@example.com')).toHaveLength(7)
    expect(await rowsOf(heir)).toEqual(
      expect.arrayContaining(['auditor holds address_reused', 'viewer holds']),
    )
    expect((await get(`person?name=${before.sub}`)).accounts[0].formerAddresses).toEqual(['ivy@example.com'])

    // The grant to her old address was hers. The one made since is not.
    expect((await post('/api/admin/person/offboard', { name: after.email, reason: 'Left' })).json).toEqual({
      revoked: 3,
      closed: 0,
      remaining: [],
    })
    expect(await app.roles(heir)).toEqual(['lead', 'support', 'viewer'])
  })

  it('takes two kinds of account with one address for no reuse', async () => {
    const twin = external('twin@example.com', { email_verified: true })
    await grant('twin@example.com')
    for (const as of [person('twin'), twin]) await visit(as)
    expect(await rowsOf(twin)).toContain('billing holds')
  })

  it('offboards in one commit, and lists the person only by name until their next visit', async () => {
    const gone = person('gone')
    await visit(gone, other)
    await Promise.all([grant(gone.email, 'auditor'), ask(gone, 'oncall'), ask(gone, 'billing')])
    const offboard = (as) => post('/api/admin/person/offboard', { name: gone.email, reason: 'Left' }, as)
    await query(
      DATABASE_URL,
      "alter table audit_events add constraint broken check (action <> 'iap:person.offboarded') not valid",
    )
    expect([
      (await offboard(person('sam'))).status,
      (await offboard()).status,
      await app.roles(gone),
    ]).toEqual([403, 503, expect.arrayContaining(['auditor', 'oncall'])])
    await query(DATABASE_URL, 'alter table audit_events drop constraint broken')

    expect((await offboard()).json).toEqual({
      revoked: 2,
      closed: 1,
      remaining: ['A rule (line 8) names gone@example.com, and gives the role billing.'],
    })
    expect(await rowsOf(gone)).toEqual(['billing holds'])
    expect(await events({ person: gone.sub, action: 'iap:person.offboarded' })).toMatchObject([
      { actor: kim.email, detail: { reason: 'Left' } },
    ])
    // Within the minute in which that instance would not store a second visit.
    await review('', other)
    await visit(gone, other)
    expect(await rowsOf(gone)).toEqual(['billing holds', 'oncall break_glass', 'viewer holds'])
  })

  it('records a changed policy once, tells chat, and marks what it has left behind', async () => {
    const lee = person('lee')
    const [, pending] = [await ask(lee, 'oncall'), await ask(lee, 'billing')]
    await grant(lee.email)
    const changed = POLICY.replace(/ {2}billing.*\n/, '').replace(
      'allow: [{ domain: example.com }], approvals: 0',
      'allow: [{ email: olu@example.com }], approvals: 0',
    )
    const env = { IAP_ADMINS: 'out@other.example', K_REVISION: 'rev-2', IAP_NOTIFY_URL: chat.url }
    const [next] = await Promise.all([start(changed, env), start(`# The same.\n${changed}`, env)])
    await expect
      .poll(() => chat.messages)
      .toEqual([
        expect.stringMatching(/changed with rev-2, and widens access.\n• A rule now gives the role admin/),
      ])
    expect(await events({ action: 'iap:policy.changed' })).toMatchObject([
      {
        detail: {
          revision: 'rev-2',
          widens: true,
          differences: expect.stringMatching(/^A rule.*out@other.example/),
        },
      },
      { detail: { isFirst: true } },
    ])
    await next.printed(/has the hash/)
    expect((await next.page('/admin/policy', kim)).text).toMatch(
      /In force since.*rev-2.*Widens.*out@other.example.*first policy on record/,
    )

    expect(await rowsOf(lee, next)).toEqual([
      'billing holds unknown_role',
      'oncall holds no_longer_eligible',
      'viewer holds',
    ])
    expect((await get('status', next)).warnings).toContainEqual(
      expect.stringMatching(/no role billing, but grants of it/),
    )
    for (const [as, view] of [
      [lee, 'mine'],
      [kim, 'to_decide'],
    ]) {
      expect((await next.request(`/api/requests?view=${view}`, { as })).json.requests[0]).toMatchObject({
        id: pending.id,
        isOutdated: true,
      })
    }
    expect((await next.request(`/api/requests/${pending.id}/reject`, { as: kim, body: {} })).status).toBe(200)

    const { json } = await next.request('/api/admin/grants', {
      as: kim,
      body: { email: 'new@example.com', role: 'viewer', reason: '<!channel>' },
    })
    await next.request(`/api/admin/grants/${json.id}`, { as: kim, method: 'DELETE' })
    await expect
      .poll(() => chat.messages.slice(2))
      .toEqual([
        expect.stringContaining(
          'granted viewer to new@example.com directly, without an end. Reason: “‹!channel›”',
        ),
        expect.stringContaining('revoked a grant of viewer'),
      ])
  })

  it('previews a widening for somebody who never signed in', async () => {
    const { json } = await post('/api/admin/policy/preview', {
      policy: POLICY.replace('sam@example.com]', 'sam@example.com, out@other.example]'),
    })
    expect(json).toMatchObject({ changes: [], differences: [{ role: 'admin', widens: true }] })
  })

  it('is still right after the documented retention', async () => {
    const cutOff = inDays(-10).slice(0, 10)
    await visit(person('old'))
    await grant('old@example.com')
    await query(
      DATABASE_URL,
      `update people set last_seen_at = now() - interval '100 days' where actor = 'old@example.com';
      insert into audit_events (at, actor, action, target, detail) select '${cutOff}T00:00Z'::timestamptz + i * interval '1 hour', 'old@example.com',
        case when i < 0 then 'old.thing' else 'new.thing' end, 't', '{"actorSubject": "accounts.google.com:old"}' from generate_series(-50, 4) i`,
    )
    expect(await rowsOf(person('old'))).toContain('billing holds stale')

    const [, statements] = /## Retention.*?```sql(.*?)```/s.exec(readFileSync('docs/database.md', 'utf8'))
    await query(
      DATABASE_URL,
      `set timezone = 'Pacific/Kiritimati'; ${statements.replaceAll('2025-01-01', cutOff)}`,
    )
    const { days } = await get('audit/days')
    expect(days.reduce((sum, { count }) => sum + count, 0)).toBe(
      (await query(DATABASE_URL, 'select from audit_events')).rowCount,
    )
    expect([days.find(({ count }) => count > 0), (await get('audit/actions')).actions]).toEqual([
      { day: cutOff, count: 5 },
      expect.not.arrayContaining(['old.thing']),
    ])
    expect((await review()).filter((row) => row.person === 'old@example.com')).toMatchObject([
      { role: 'billing', last_seen: '' },
    ])
    for (const path of ['', '/policy', '/audit', '/review', '/people', '/people/old@example.com']) {
      expect(await app.page(`/admin${path}`, kim)).toMatchObject({
        status: 200,
        body: expect.not.stringContaining('"digest"'),
      })
    }
    expect([
      (await get('person?name=old@example.com')).grants.length,
      (await get('people?q=old@')).people,
    ]).toEqual([1, []])
  })
})
