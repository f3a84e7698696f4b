import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { launchApp, POLICY, startApp } from '../support/app'
import { inOnePeriod } from '../support/clock'
import { createPostgresDatabase, POSTGRES_URL } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { onCorpDevice, person } from '../support/tokens'

const kim = person('kim', onCorpDevice)

describe.for(['pglite', 'postgres'])('on %s', (kind) => {
  describe.skipIf(kind === 'postgres' && !POSTGRES_URL)('the admin API', () => {
    let folder, env, app
    const grant = (body, as = kim) =>
      app.request('/api/admin/grants', { as, body: { role: 'auditor', reason: 'Review', ...body } })
    const get = async (path) => (await app.request(`/api/admin/${path}`, { as: kim })).json

    async function start() {
      app = await startApp(env)
      await vi.waitUntil(async () => (await get('grants')).grants, { timeout: 30_000 })
    }

    beforeAll(async () => {
      folder = scratchFolder()
      const DATABASE_URL = kind === 'pglite' ? `pglite:${folder.path}/data` : await createPostgresDatabase()
      env = { DATABASE_URL, IAP_POLICY_FILE: folder.write('policy.yaml', POLICY) }
      await start()
    })
    afterAll(() => app.stop().then(folder.remove))

    it('grants a role to somebody who has never signed in, and revokes it', async () => {
      await inOnePeriod()
      const expiresAt = '2999-01-01T02:00:00+02:00'
      const { status, json } = await grant({ email: ' New@example.com ', role: 'billing', expiresAt })
      expect([status, json]).toMatchObject([
        201,
        { email: 'new@example.com', expiresAt: '2999-01-01T00:00:00.000Z' },
      ])
      expect(await get('grants')).toEqual({ grants: [json], next: null })
      expect(await app.roles(person('new'))).toEqual(['billing', 'viewer'])
      expect((await get('people?q=NEW')).people).toMatchObject([
        {
          email: 'new@example.com',
          roles: ['billing', 'viewer'],
          reasons: [{ reason: expect.stringMatching(/^Granted by kim/) }, {}],
        },
      ])

      const revoke = () => app.request(`/api/admin/grants/${json.id}`, { as: kim, method: 'DELETE' })
      expect([(await revoke()).status, (await revoke()).status]).toEqual([204, 404])
      expect(await app.roles(person('new'))).toEqual(['viewer'])
      const { events } = await get('audit?person=new@example.com')
      expect(events.map(({ action }) => action)).toEqual(['grant.revoked', 'person.seen', 'grant.created'])
      expect(app.logs().map(({ audit }) => audit)).toContainEqual({ ...events[2], id: undefined })
    })

    it('holds a grant to require and deny, and a temporary admin cannot stay', async () => {
      await grant({ email: 'temp@example.com', role: 'admin' })
      await grant({ email: 'former@example.com' })
      expect([await app.roles(person('temp')), await app.roles(person('former'))]).toEqual([['viewer'], []])
      const temp = person('temp', onCorpDevice)
      expect(await app.roles(temp)).toContain('admin')
      expect(await grant({ subject: temp.sub, role: 'admin' }, temp)).toMatchObject({
        status: 403,
        code: 'forbidden',
      })
    })

    it('answers 409 to all but one of equal grants', async () => {
      const answers = await Promise.all(
        Array.from({ length: 6 }, () => grant({ email: 'twice@example.com' })),
      )
      expect(answers.map(({ status }) => status).sort()).toEqual([201, 409, 409, 409, 409, 409])
    })

    it.each([
      [['role'], { role: 'root' }],
      [['reason'], { reason: ' ' }],
      [['expiresAt'], { expiresAt: '2020-01-01T00:00:00Z' }],
      [['expiresAt'], { expiresAt: '2999-01-01T00:00' }],
      [['expiresAt'], { expiresAt: '9999-12-31T23:59:59-12:00' }],
      [['expires'], { expires: '2999-01-01T00:00:00Z' }],
      [['subject'], { email: undefined, subject: 'user:lee@example.com' }],
      [
        ['subject'],
        {
          email: undefined,
          subject: 'principalSet://iam.googleapis.com/locations/global/workforcePools/staff/*',
        },
      ],
      [['email'], { subject: 'accounts.google.com:1' }],
      [['email', 'role', 'reason'], { email: 'nobody', role: undefined, reason: undefined }],
    ])('names the faulty fields %j', async (fields, body) => {
      const { status, json } = await grant({ email: 'lee@example.com', ...body })
      expect([status, Object.keys(json.fields)]).toEqual([400, fields])
    })

    it.each([
      'cursor=x',
      'action=login',
      'from=yesterday',
      'from=0000-01-01',
      'limit=0',
      'actor=kim',
      'to=2020-01-01&from=2021-01-01',
    ])('refuses the audit query %s', async (query) => {
      expect(await get(`audit?${query}`)).toMatchObject({
        code: 'invalid_request',
        fields: { [query.split('=')[0]]: expect.any(String) },
      })
    })

    it('leaves two events for a reload loop, and none for tokens that fail', async () => {
      await inOnePeriod()
      for (let i = 0; i < 20; i++) {
        await app.request(`/api/admin/grants/${i}`, { as: person('loop'), method: 'DELETE' })
        await app.request('/', { as: person('outsider', { aud: 'other' }) })
      }
      expect((await get('audit?person=loop@example.com')).events.map(({ action }) => action)).toEqual([
        'access.denied',
        'person.seen',
      ])
      expect(JSON.stringify([await get('audit'), await get('people')])).not.toContain('outsider')
    })

    it('exports CSV, and records that it did', async () => {
      await grant({ email: '=zoë@example.com' })
      const { headers, body } = await app.request('/api/admin/audit?format=csv&action=grant.created', {
        as: person('ana'),
      })
      expect(headers).toMatchObject({
        'content-type': 'text/csv; charset=utf-8',
        'cache-control': 'private, no-store',
      })
      expect(body).toContain(`"'=zoë@example.com"`)
      expect((await get('audit?limit=1')).events).toMatchObject([
        { action: 'audit.exported', actor: 'ana@example.com' },
      ])
    })

    if (kind === 'pglite') {
      it.each([
        ['data', /Another process is using/],
        ['', /holds other files/],
      ])('refuses to start on the folder "%s"', async (name, problem) => {
        const second = await launchApp({ DATABASE_URL: `pglite:${folder.path}/${name}` })
        expect([await second.exited, second.stderr]).toEqual([1, expect.stringMatching(problem)])
      })
    }

    it('keeps what it acknowledged through kill -9', async () => {
      await inOnePeriod()
      const { json } = await grant({ email: 'last@example.com' })
      await app.stop('SIGKILL')
      await start()
      expect((await get('grants')).grants[0]).toEqual(json)
      expect((await get('audit?person=last@example.com')).events).toHaveLength(1)
      const today = json.createdAt.slice(0, 10)
      expect(
        (await get(`audit?person=kim@example.com&action=person.seen&from=${today}`)).events,
      ).toHaveLength(1)
    })
  })
})
