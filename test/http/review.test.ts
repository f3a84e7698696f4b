import { parse } from 'csv-parse/sync'
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { POLICY, startApp } from '../support/app'
import { copyEmptyPglite } from '../support/pglite'
import { createPostgresDatabase, POSTGRES_URL, query } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { external, onCorpDevice, person, workforce } from '../support/tokens'

const folder = scratchFolder()
afterAll(folder.remove)
const env = { IAP_POLICY_FILE: folder.write('policy.yaml', POLICY), IAP_ADMINS: 'root@example.com' }
const [kim, ana, noor] = [person('kim', onCorpDevice), person('ana'), workforce('staff', 'noor')]
const expiresAt = '2099-01-01T00:00:00.000Z'
const reviewOf = async (app) =>
  parse((await app.request('/api/admin/review', { as: ana })).body, { columns: true, bom: true })

/** Without the warnings about roles that a fork's code names, and this test's policy lacks. */
async function previewOf(app, policy) {
  const { json } = await app.request('/api/admin/policy/preview', { as: ana, body: { policy } })
  return {
    ...json,
    warnings: json.warnings.filter(({ message }) => !message.includes('the policy has no role')),
  }
}

describe.for(['pglite', 'postgres'])('on %s', (kind) => {
  describe.skipIf(kind === 'postgres' && !POSTGRES_URL)('who can do what', () => {
    let app, DATABASE_URL
    const get = async (path) => (await app.request(`/api/admin/${path}`, { as: kim })).json
    const preview = (policy) => previewOf(app, policy)
    const messagesIn = ({ warnings }) => warnings.map(({ message }) => message).join('\n')

    beforeAll(async () => {
      DATABASE_URL =
        kind === 'pglite'
          ? `pglite:${copyEmptyPglite(`${folder.path}/data`)}`
          : await createPostgresDatabase()
      app = await startApp({ ...env, DATABASE_URL })
      for (const to of [
        { email: 'lee@example.com' },
        { email: '=new@example.com' },
        { email: 'former@example.com' },
        { subject: noor.workforce_identity.iam_principal },
      ]) {
        await app.request('/api/admin/grants', {
          as: kim,
          body: { ...to, role: 'billing', reason: 'Review', expiresAt },
        })
      }
      for (const as of [ana, person('lee'), person('former'), noor, external('sam@example.com')]) {
        await app.roles(as)
      }
      while ((await get('people')).people.length < 6);
    })
    afterAll(() => app.stop())

    it('is a row for each person and held role, named people included, and is recorded', async () => {
      const rows = await reviewOf(app)
      expect(Object.keys(rows[0])).toEqual(['person', 'subject', 'role', 'why', 'expires', 'last_seen'])
      const holders = (role) =>
        rows
          .filter((row) => row.role === role)
          .map((row) => `${row.person.split('/').at(-1)}${row.last_seen ? '' : ' (unseen)'}`)
          .sort()
      expect(holders('admin')).toEqual([
        'kim@example.com',
        'root@example.com (unseen)',
        'sam@example.com (unseen)',
      ])
      expect(holders('billing')).toEqual(["'=new@example.com (unseen)", 'lee@example.com', 'noor'])
      expect(rows).toContainEqual({
        person: 'lee@example.com',
        subject: 'accounts.google.com:lee',
        role: 'billing',
        why: expect.stringMatching(/^Granted by kim/),
        expires: expiresAt,
        last_seen: expect.any(String),
      })
      expect(rows.find(({ person, role }) => person === 'root@example.com' && role === 'admin').why).toMatch(
        /IAP_ADMINS.*corp_device/,
      )
      expect((await get('audit?action=audit.exported')).events).toMatchObject([
        { actor: 'ana@example.com', target: 'access review' },
      ])
      expect((await app.page('/admin/review', ana)).body).toMatch(
        /Never signed in.*Others can use it too.*provider is/,
      )
    })

    it('filters people by role, page by page', async () => {
      const found = []
      for (let cursor = ''; cursor !== null;) {
        const { people, next } = await get(`people?role=billing&limit=1&cursor=${cursor}`)
        found.push(people.map(({ subject }) => subject))
        cursor = next
      }
      expect(found.sort()).toEqual([['accounts.google.com:lee'], [noor.sub]])
      expect((await get('people?role=root')).fields).toHaveProperty('role')
    })

    it('has all of a person under any of their names', async () => {
      for (const name of [noor.sub, noor.workforce_identity.iam_principal]) {
        expect(await get(`person?name=${encodeURIComponent(name)}`)).toMatchObject({
          accounts: [{ roles: ['billing', 'viewer'] }],
          grants: [{ role: 'billing' }],
          requests: [],
        })
      }
      // Somebody only claims this address.
      expect(await get('person?name=sam@example.com')).toEqual({ accounts: [], grants: [], requests: [] })
    })

    it('previews a policy with grants counted, and changes nothing', async () => {
      expect(await preview(POLICY)).toMatchObject({ problems: [], warnings: [], checked: 6, changes: [] })
      const changed = await preview(
        POLICY.replace('email: ana@', 'email: lee@')
          .replace('  billing: {}\n', '')
          .replace('deny: [', 'deny: [{ subject: 1 }, '),
      )
      expect(changed.changes).toEqual([
        { subject: ana.sub, email: ana.email, gained: [], lost: ['auditor'] },
        {
          subject: 'accounts.google.com:lee',
          email: 'lee@example.com',
          gained: ['auditor'],
          lost: ['billing'],
        },
        { subject: noor.sub, email: null, gained: [], lost: ['billing'] },
      ])
      expect(changed.warnings).toEqual([
        { line: null, message: expect.stringMatching(/billing.*would give nothing/) },
        { line: 11, message: expect.stringContaining('accounts.google.com:1') },
      ])
      expect(await app.roles(ana)).toContain('auditor')
    })

    it('says when nobody would be admin, and what it cannot know', async () => {
      const denied = await preview(
        POLICY.replace(/ +- \{ provider: saml.*\n/, '').replace(
          'former@example.com',
          '[kim@example.com, sam@example.com, root@example.com]',
        ),
      )
      expect([denied.isAdminLost, denied.warnings[0].message]).toEqual([
        true,
        'Nobody would be admin any more.',
      ])
      expect(
        messagesIn(
          await preview(
            POLICY.replace('email: [kim@example.com, sam@example.com]', 'group: ops@example.com'),
          ),
        ),
      ).toMatch(/^Nobody would be admin any more, as far.*\nThe members of ops@example.com cannot be known/)
    })

    it('takes what start-up takes, up to 1 MiB, and names the problems of the rest', async () => {
      const padded = (bytes) => `${POLICY}#`.padEnd(bytes, '"')
      for (const text of [padded(1024 * 1024), `\uFEFF# Zo\uFFFD\r\n${POLICY.replaceAll('\n', '\r\n')}`]) {
        expect((await preview(text)).problems).toEqual([])
      }
      expect((await preview(padded(1024 * 1024 + 1))).problems).toEqual([
        { line: null, message: expect.stringContaining('1 MiB') },
      ])
      expect(await preview('version: 1\nrolls: {}')).toMatchObject({
        problems: [{ line: 2 }],
        checked: 0,
        changes: [],
      })
    })

    if (kind === 'postgres') {
      it('reads past the first 500, as an earlier release stored them, and marks the long unseen', async () => {
        await query(
          DATABASE_URL,
          `insert into people select 'accounts.google.com:p' || i, 'p' || i || '@example.com', '',
            replace((identity - 'principal' - 'customClaims')::text, 'lee', 'p' || i)::jsonb, '[]', now() - interval '1 year', now() - interval '91 days'
            from people, generate_series(1, 1200) i where actor = 'lee@example.com'`,
        )
        expect([
          (await preview(POLICY)).checked,
          (await reviewOf(app)).filter(({ person }) => /^p\d/.test(person)).length,
        ]).toEqual([1206, 1200])
        const marks = async (path) =>
          (await app.page(path, ana)).body.match(/data-tone="warn"><span>Not seen for 90 days/g)?.length ?? 0
        expect([await marks('/admin/review?role=viewer'), await marks('/admin/review?role=admin')]).toEqual([
          200, 0,
        ])
      })
    }
  })
})

it('without a database, the review lists whom the policy names, and the preview says that it knows nobody', async () => {
  const app = await startApp(env)
  onTestFinished(() => app.stop())
  expect((await reviewOf(app)).filter(({ role }) => role === 'admin').map((row) => row.person)).toEqual([
    'kim@example.com',
    'sam@example.com',
    'root@example.com',
  ])
  await app.printed(/audit.exported/)
  expect(await previewOf(app, POLICY)).toMatchObject({
    checked: 0,
    warnings: [{ message: expect.stringContaining('knows nobody') }],
  })
  expect((await app.page('/access/me', ana)).body).toMatch(/Given by the rule for address(?!.*\(line \d)/)
})
