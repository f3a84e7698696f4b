import { afterAll, expect, it, onTestFinished } from 'vitest'
import { POLICY } from '../support/app'
import { POSTGRES_URL, query } from '../support/postgres'
import { person } from '../support/tokens'
import {
  ana,
  BILLING_EXPIRES_AT,
  BREAK_GLASS_POLICY,
  noor,
  olu,
  previewPolicy,
  startWithDatabase,
  startWithSixPeople,
} from './fixtures'

const app = await startWithSixPeople()
afterAll(app.close)

it('the export has a row for each person and held role, even before their first visit, and is recorded', async () => {
  const rows = await app.review('', ana)
  expect(Object.keys(rows[0])).toEqual([
    'person',
    'subject',
    'role',
    'why',
    'expires',
    'last_seen',
    'last_used',
  ])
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
    expires: BILLING_EXPIRES_AT,
    last_seen: expect.any(String),
    last_used: '',
  })
  const anasUse = (role) => rows.find((row) => row.person === ana.email && row.role === role).last_used
  expect([anasUse('auditor'), anasUse('viewer')]).toEqual([expect.stringMatching(/^\d{4}-/), ''])
  expect(rows.find(({ person, role }) => person === 'root@example.com' && role === 'admin').why).toMatch(
    /IAP_ADMINS.*corp_device/,
  )
  expect((await app.get('audit?action=audit.exported')).events).toMatchObject([
    { actor: 'ana@example.com', target: 'access review' },
  ])
})

it('the page names rules by their words, folds included roles, and shows a grant that gives nothing', async () => {
  const { text } = await app.page('/admin/review?tab=people', ana)
  expect(text).toMatch(/Everyone with role = admin at saml.corp.*ana@example.com.*Never signed in/)
  expect(text).toMatch(/kim@example.comadminincludes auditor, viewer/)
  expect(text).not.toMatch(/kim@example.com(auditor|viewer)/)
  expect((await app.page('/admin/review', ana)).text).toMatch(
    /Flagged rows.*former@example.combillingGrant has no effect.*Grant of \d{4}-\d\d-\d\d \d\d:\d\d UTC: “Review”/,
  )
})

it('the list of people is filtered by role, page by page', async () => {
  const found = []
  for (let cursor = ''; cursor !== null;) {
    const { people, next } = await app.get(`people?role=billing&limit=1&cursor=${cursor}`)
    found.push(people.map(({ subject }) => subject))
    cursor = next
  }
  expect(found.sort()).toEqual([['accounts.google.com:lee'], [noor.sub]])
  expect((await app.get('people?role=root')).fields).toHaveProperty('role')
})

it('a person’s accounts and grants are found by their account ID or their principal', async () => {
  for (const name of [noor.sub, noor.workforce_identity.iam_principal]) {
    expect(await app.get(`person?name=${encodeURIComponent(name)}`)).toMatchObject({
      accounts: [{ roles: ['billing', 'viewer'] }],
      grants: [{ role: 'billing' }],
      requests: [],
    })
  }
  // An external account has this email, but has not verified it.
  expect(await app.get('person?name=sam@example.com')).toEqual({ accounts: [], grants: [], requests: [] })
})

it('reach=all adds who lacks only an access level, who may use break-glass, and the broad rules', async () => {
  const other = await startWithDatabase(BREAK_GLASS_POLICY)
  onTestFinished(other.close)
  for (const as of [person('sam'), olu]) await other.visit(as)
  const admins = (rows) =>
    rows
      .filter(({ role }) => role === 'admin')
      .map((row) => `${row.person} ${row.standing ?? ''}`)
      .sort()
  const allRows = await other.review()
  expect(Object.keys(allRows[0]).slice(-4)).toEqual(['last_seen', 'standing', 'flags', 'last_used'])
  expect(admins(allRows)).toEqual([
    'kim@example.com holds',
    'olu@example.com break_glass',
    'sam@example.com conditional',
  ])
  expect(admins(await other.review(''))).toEqual(['kim@example.com ', 'sam@example.com '])
  expect(
    allRows
      .filter(({ standing }) => standing === 'open_rule')
      .map(({ person, role, why }) => [person, role, why])
      .sort(),
  ).toEqual([
    ['', 'oncall', 'Anybody whose domain is example.com, by break-glass (line 9).'],
    ['', 'viewer', 'Anybody whose domain is example.com (line 3).'],
  ])
  expect((await other.get('people?role=admin')).people).toHaveLength(1)
  expect((await other.get('people?role=admin&reach=all')).people).toHaveLength(3)
})

it.skipIf(!POSTGRES_URL)(
  'over 500 people in an earlier release’s format are all read, and marked if not seen for 90 days',
  async () => {
    await query(
      app.databaseUrl,
      `insert into people select 'accounts.google.com:p' || i, 'p' || i || '@example.com', '',
            replace((identity - 'principal' - 'customClaims')::text, 'lee', 'p' || i)::jsonb, '[]', now() - interval '1 year', now() - interval '91 days'
            from people, generate_series(1, 1200) i where actor = 'lee@example.com'`,
    )
    expect((await previewPolicy(app, POLICY)).checked).toBe(1206)
    expect((await app.review('', ana)).filter(({ person }) => /^p\d/.test(person))).toHaveLength(1200)
    const countMarks = async (search) =>
      (await app.page(`/admin/review?${search}`, ana)).text.match(/No visit for 90 days/g)?.length ?? 0
    expect(await countMarks('tab=roles&role=viewer&page=2')).toBe(40)
    expect(await countMarks('tab=roles&role=admin')).toBe(0)
    expect(await countMarks('tab=people&q=P119')).toBe(11)
    expect((await app.page('/admin/review?list=flagged&page=999', ana)).text).toContain(
      '1,201 to 1,201 of 1,201',
    )
  },
)
