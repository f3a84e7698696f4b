import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { get } from 'node:http'
import { afterAll, expect, it, onTestFinished } from 'vitest'
import { inOnePeriod } from '../support/clock'
import { POSTGRES_URL, query } from '../support/postgres'
import { external, person } from '../support/tokens'
import { ana, BREAK_GLASS_POLICY, inDays, kim, noor, olu, parseCsv, startWithDatabase } from './fixtures'

const app = await startWithDatabase(BREAK_GLASS_POLICY)
afterAll(app.close)

it.each([
  'cursor=x',
  'grant=x',
  'action=login',
  'action=login&action=grant.created',
  'exclude=login',
  'breakGlass=yes',
  'from=yesterday',
  'from=0000-01-01',
  'timeZone=Mars/Olympus',
  'limit=0',
  'actor=kim',
  'to=2020-01-01&from=2021-01-01',
])('the query %s is refused, and the answer names the field', async (query) => {
  expect(await app.get(`audit?${query}`)).toMatchObject({
    code: 'invalid_request',
    fields: { [query.split('=')[0]]: expect.any(String) },
  })
})

it('repeated refusals of one person leave two events, and invalid tokens leave none', async () => {
  await inOnePeriod()
  for (let i = 0; i < 20; i++) {
    await app.request(`/api/admin/grants/${i}`, { as: person('loop'), method: 'DELETE' })
    await app.request('/', { as: person('outsider', { aud: 'other' }) })
  }
  expect((await app.get('audit?person=loop@example.com')).events.map(({ action }) => action)).toEqual([
    'access.denied',
    'person.seen',
  ])
  expect(JSON.stringify([await app.get('audit'), await app.get('people')])).not.toContain('outsider')
})

it('each listed page that a person is refused is recorded, and found by its path in any case', async () => {
  await inOnePeriod()
  const paths = ['/admin/audit', '/admin/policy', '/admin/review', '/admin/people/Sam%40example.com']
  for (const path of [...paths, ...paths]) await app.request(path, { as: person('pat') })
  const targetsOf = async (filter) => (await app.events(filter)).map(({ target }) => target).reverse()
  await expect.poll(() => targetsOf({ person: 'pat@example.com', action: 'access.denied' })).toEqual(paths)
  expect(await targetsOf({ target: '/ADMIN/people/sam@example.com' })).toEqual([paths[3]])
})

it('the export is a CSV file with formulas escaped, and is itself recorded', async () => {
  await app.grant('=zoë@example.com')
  const { headers, body } = await app.request('/api/admin/audit?format=csv&action=grant.created', {
    as: person('ana'),
  })
  expect(headers).toMatchObject({
    'content-type': 'text/csv; charset=utf-8',
    'cache-control': 'private, no-store',
  })
  expect(body).toContain(`"'=zoë@example.com"`)
  expect((await app.get('audit?limit=2')).events).toMatchObject([
    { action: 'iap:export.finished', actor: 'ana@example.com' },
    { action: 'audit.exported', actor: 'ana@example.com' },
  ])
})

it('an export agrees with the list, with the count, and with the event that ends it', async () => {
  const search = `action=grant.created&action=access.denied&action=person.seen&exclude=person.seen&from=${inDays(-1)}`
  const rows = parseCsv(await app.request(`/api/admin/audit?format=csv&${search}`, { as: kim }))
  const { events } = await app.get(`audit?${search}`)
  expect(events.map(({ action }) => action)).toEqual(['grant.created', ...Array(5).fill('access.denied')])
  expect(rows).toMatchObject(events.map(({ id }) => ({ id })))
  expect(await app.get(`audit/days?${search}`)).toMatchObject({ total: 6 })

  const [finished, started] = (await app.get('audit?limit=2')).events
  expect(started.detail).toMatchObject({
    action: 'grant.created access.denied person.seen',
    exclude: 'person.seen',
  })
  expect(finished.detail).toEqual({ ...started.detail, rows: 6, exportId: started.id })
})

it.skipIf(!POSTGRES_URL)('the list, the chart and the export agree on a zone’s day of 25 hours', async () => {
  // Adelaide went from UTC+10:30 to UTC+9:30 on 6 April 2025.
  const times = ['05T13:29:59.999', '05T13:30:00.000', '06T14:29:59.999', '06T14:30:00.000'].map(
    (time) => `2025-04-${time}Z`,
  )
  await query(
    app.databaseUrl,
    `insert into audit_events (at, actor, action, target, detail)
     select unnest('{${times}}'::timestamptz[]), 'old@example.com', 'clock.changed', 'clock', '{}'`,
  )
  onTestFinished(() =>
    query(
      app.databaseUrl,
      `delete from audit_events where target = 'clock'; delete from audit_days where action = 'clock.changed'`,
    ),
  )
  const timesOf = (events) => events.map(({ at }) => at).reverse()
  const day = 'from=2025-04-06&to=2025-04-06'
  expect(timesOf((await app.get(`audit?${day}`)).events), 'without a zone').toEqual(times.slice(2))

  const zone = 'timeZone=Australia/Adelaide'
  const rows = parseCsv(await app.request(`/api/admin/audit?format=csv&${day}&${zone}`, { as: kim }))
  expect(timesOf(rows)).toEqual(times.slice(1, 3))
  expect(timesOf((await app.get(`audit?${day}&${zone}`)).events)).toEqual(times.slice(1, 3))
  expect(await app.get(`audit/days?${day}&${zone}`)).toMatchObject({ total: 2 })
  for (const filter of ['exclude=person.seen', 'target=clock', 'person=old@example.com']) {
    expect((await app.get(`audit/days?to=2025-04-07&${zone}&${filter}`)).days.slice(-3)).toEqual([
      { day: '2025-04-05', count: 1 },
      { day: '2025-04-06', count: 2 },
      { day: '2025-04-07', count: 1 },
    ])
  }
})

it('an export leaves out its own event, and has those of earlier exports', async () => {
  const { total } = await app.get('audit/days')
  const rows = parseCsv(await app.request('/api/admin/audit?format=csv', { as: kim }))
  expect(rows).toHaveLength(total)
  expect(rows.slice(0, 2)).toMatchObject([{ action: 'iap:export.finished' }, { action: 'audit.exported' }])
})

it('the access review’s export ends with the same event, and HEAD records no export', async () => {
  const rows = await app.review()
  for (const path of ['audit?format=csv', 'review']) {
    expect(await app.request(`/api/admin/${path}`, { as: kim, method: 'HEAD' })).toMatchObject({
      status: 200,
      headers: { 'content-type': 'text/csv; charset=utf-8' },
    })
  }
  const [finished, started] = (await app.get('audit?limit=2')).events
  expect(finished).toMatchObject({
    action: 'iap:export.finished',
    target: 'access review',
    detail: { reach: 'all', rows: rows.length, exportId: started.id },
  })
})

it.skipIf(!POSTGRES_URL)(
  'a download that breaks off is recorded as started, and not as finished',
  async () => {
    const other = await startWithDatabase(BREAK_GLASS_POLICY)
    onTestFinished(other.close)
    // The file is larger than what the sockets can buffer.
    await query(
      other.databaseUrl,
      `insert into audit_events (at, actor, action, target, detail)
     select now(), 'a', 'large.event', 't', jsonb_build_object('text', repeat('x', 4000)) from generate_series(1, 6000)`,
    )
    const path = '/api/admin/audit?format=csv&action=large.event'
    const download = get(other.url + path, { headers: { 'x-goog-iap-jwt-assertion': other.key.sign(ana) } })
    const [response] = await once(download, 'response')
    await once(response, 'data')
    download.destroy()

    // A whole download takes longer than the rest of the broken one would have.
    await other.request(path, { as: kim })
    expect((await other.get('audit?action=audit.exported&action=iap:export.finished')).events).toMatchObject([
      { action: 'iap:export.finished', actor: kim.email, detail: { rows: 6000 } },
      { action: 'audit.exported', actor: kim.email },
      { action: 'audit.exported', actor: ana.email },
    ])
  },
)

it('a refusal’s event has its cause, and the reference that the person was shown', async () => {
  const { json } = await app.request('/admin/people', { as: person('sam') })
  await expect
    .poll(() => app.events({ person: 'sam@example.com', action: 'access.denied' }))
    .toMatchObject([
      {
        detail: {
          reference: json.reference,
          cause: expect.stringMatching(/corp_device is missing.*line 5/),
        },
      },
    ])
})

it('a person without an email is offered, listed and granted to under one name', async () => {
  const name = noor.workforce_identity.iam_principal
  await app.roles(noor)
  await app.post('/api/admin/grants', { subject: noor.sub, role: 'billing', reason: 'Why' })
  await expect
    .poll(async () => (await app.request('/api/admin/audit/people?q=NOO', { as: ana })).json)
    .toEqual({
      people: [{ subject: noor.sub, displayName: name, label: name, name: null }],
      grantHolders: [],
    })
  expect(await app.get(`audit?person=${name}`)).toMatchObject({
    events: [{ target: noor.sub }, { actor: noor.sub }],
    names: { [noor.sub]: name },
  })
  expect((await app.get('grants')).grants[0]).toMatchObject({ subject: noor.sub, holder: name })
  expect(await app.review()).toContainEqual(expect.objectContaining({ subject: noor.sub, person: name }))
})

it('the person filter offers an unverified email, and somebody who only has a grant', async () => {
  const claims = external('quinn@partner.example')
  await app.visit(claims)
  await app.grant('quinn.new@example.com')
  expect(await app.get('audit/people?q=quinn')).toMatchObject({
    people: [{ displayName: claims.sub, label: 'quinn@partner.example (unverified)' }],
    grantHolders: ['quinn.new@example.com'],
  })
})

it.each(['story', 'story?grant=x', 'people', 'people?q=%20'])('audit/%s is refused', async (path) => {
  expect(await app.get(`audit/${path}`)).toMatchObject({ code: 'invalid_request' })
})

it.skipIf(!POSTGRES_URL)(
  'the filters by request and by grant show what was done with break-glass, and nothing else',
  async () => {
    const other = await startWithDatabase(BREAK_GLASS_POLICY, { DATABASE_URL: app.databaseUrl })
    onTestFinished(other.close)

    await inOnePeriod()
    await app.request('/admin', { as: olu })
    const request = await app.requestRole(olu, 'admin')
    for (const on of [app, app, other]) {
      await expect.poll(async () => (await on.request('/api/admin/people', { as: olu })).status).toBe(200)
    }
    // Olu needs no grant for this, so it is not listed.
    await app.request('/api/admin/status', { as: olu })
    await app.grant('helper@example.com', 'viewer', { expiresAt: inDays(0.01) }, olu)
    await app.post(`/api/requests/${request.id}/withdraw`, {}, olu)

    const eventsOfRequest = async () =>
      (await app.events({ request: request.id }))
        .map(({ action, target }) => `${action} ${target.split('@')[0]}`)
        .sort()
    await expect
      .poll(eventsOfRequest)
      .toEqual([
        'grant.created helper',
        'grant.created olu',
        'grant.revoked olu',
        'iap:role.used /api/admin/grants',
        'iap:role.used /api/admin/people',
        'request.created olu',
        'request.withdrawn olu',
      ])
    const [{ id }] = (await app.get(`person?name=${olu.sub}`)).grants
    const [granted] = await app.events({ grant: id, target: 'helper@example.com' })
    expect(granted).toMatchObject({ grantIds: [id], policy: /hash (\w+)/.exec(app.stdout)[1] })
    expect((await app.get(`audit/days?grant=${id}`)).days.at(-1).count).toBe(5)
    const [row] = parseCsv(
      await app.request(`/api/admin/audit?format=csv&grant=${id}&action=iap:role.used`, { as: kim }),
    )
    expect(Object.entries(row).slice(-3)).toEqual([
      ['policy', granted.policy],
      ['grantIds', id],
      ['id', expect.stringMatching(/^\d+$/)],
    ])
    expect(await app.events({ grant: request.id }), 'an id that is no grant’s').toEqual([])
  },
)

it.skipIf(!POSTGRES_URL)(
  'the counts, the access review and the pages are right after the retention SQL in the docs has run',
  async () => {
    const cutOff = inDays(-10).slice(0, 10)
    await app.visit(person('old'))
    await app.grant('old@example.com')
    await query(
      app.databaseUrl,
      `update people set last_seen_at = now() - interval '100 days' where actor = 'old@example.com';
      insert into audit_events (at, actor, action, target, detail) select '${cutOff}T00:00Z'::timestamptz + i * interval '1 hour', 'old@example.com',
        case when i < 0 then 'old.thing' else 'new.thing' end, 't', '{"actorSubject": "accounts.google.com:old"}' from generate_series(-50, 4) i`,
    )
    expect(await app.entitlementsOf(person('old'))).toContain('billing holds stale')
    const signOff = async () =>
      (await app.post('/api/admin/reviews', { version: (await app.get('reviews/current')).version })).json
    await signOff()
    await query(app.databaseUrl, "update iap_admin_reviews set completed_at = now() - interval '100 days'")
    const recentReview = await signOff()

    const [, statements] = /## Retention.*?```sql(.*?)```/s.exec(readFileSync('docs/backup.md', 'utf8'))
    await query(
      app.databaseUrl,
      `set timezone = 'Pacific/Kiritimati'; ${statements.replaceAll('2025-01-01', cutOff)}`,
    )
    expect((await app.get('reviews')).reviews).toEqual([recentReview])
    const { days } = await app.get('audit/days')
    expect(days.reduce((sum, { count }) => sum + count, 0)).toBe(
      (await query(app.databaseUrl, 'select from audit_events')).rowCount,
    )
    expect(days.find(({ count }) => count > 0)).toEqual({ day: cutOff, count: 5 })
    expect((await app.get('audit/actions')).actions).not.toContain('old.thing')
    expect((await app.review()).filter((row) => row.person === 'old@example.com')).toMatchObject([
      { role: 'billing', last_seen: '' },
    ])
    for (const path of ['', '/policy', '/audit', '/review', '/people', '/people/old@example.com']) {
      expect(await app.page(`/admin${path}`, kim)).toMatchObject({
        status: 200,
        body: expect.not.stringContaining('"digest"'),
      })
    }
    expect((await app.get('person?name=old@example.com')).grants).toHaveLength(1)
    expect((await app.get('people?q=old@')).people).toEqual([])
  },
)
