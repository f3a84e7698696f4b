// Changes of email, reused emails and offboarding.
import { afterAll, expect, it, onTestFinished } from 'vitest'
import { inOnePeriod } from '../support/clock'
import { POSTGRES_URL, query } from '../support/postgres'
import { external, person } from '../support/tokens'
import { BREAK_GLASS_POLICY, inDays, kim, startWithDatabase } from './fixtures'

const app = await startWithDatabase(BREAK_GLASS_POLICY)
afterAll(app.close)

it('a person’s history follows a change of email, and the email’s next holder is flagged and gets none of it', async () => {
  await inOnePeriod()
  const [before, after, nextHolder] = [
    person('ivy'),
    person('ivy', { email: 'ivy.new@example.com' }),
    person('next', { email: 'ivy@example.com' }),
  ]
  await app.grant('ivy@example.com', 'auditor')
  await app.visit(before)
  const request = await app.requestRole(before, 'billing')
  await app.visit(after)
  await app.visit(nextHolder)
  await app.post(`/api/requests/${request.id}/approve`, {})
  await app.grant('ivy@example.com', 'lead', { expiresAt: inDays(1) })
  await app.requestRole(after, 'oncall')

  const historyOf = async (name) =>
    (await app.events({ person: name }))
      .map(({ action, detail }) => `${action} ${detail.role ?? ''}`.trim())
      .sort()
  const ivysHistory = [
    'grant.created auditor',
    'grant.created billing',
    'grant.created oncall',
    'person.seen',
    'request.approved billing',
    'request.created billing',
    'request.created oncall',
  ]
  expect(await historyOf(before.sub)).toEqual(ivysHistory)
  expect(await historyOf(after.email)).toEqual(ivysHistory)
  expect(await historyOf(nextHolder.sub)).toEqual(['grant.created lead', 'person.seen'])
  expect(await historyOf('ivy@example.com')).toHaveLength(7)
  expect(await app.entitlementsOf(nextHolder)).toEqual(
    expect.arrayContaining(['auditor holds address_reused', 'viewer holds']),
  )
  expect((await app.get(`person?name=${before.sub}`)).accounts[0].formerAddresses).toEqual([
    'ivy@example.com',
  ])

  // Offboarding revokes the grant made to Ivy's old email while she had it, and not the one made since.
  expect(
    (await app.post('/api/admin/person/offboard', { name: after.email, reason: 'Left' })).json,
  ).toMatchObject({
    revoked: 3,
    closed: 0,
    remaining: [expect.stringContaining('the role oncall'), expect.stringContaining('the role viewer')],
  })
  expect(await app.roles(nextHolder)).toEqual(['lead', 'support', 'viewer'])
})

it('an email that two kinds of account share is not flagged as reused', async () => {
  const twin = external('twin@example.com', { email_verified: true })
  await app.grant('twin@example.com')
  for (const as of [person('twin'), twin]) await app.visit(as)
  expect(await app.entitlementsOf(twin)).toContain('billing holds')
})

it('offboarding reads a pasted name, or refuses it, and the leaver’s page then says what remains', async () => {
  const offboard = async (name) =>
    (await app.post('/api/admin/person/offboard', { name, reason: 'Left' })).json
  await app.grant('lea@example.com')
  expect((await offboard('lea@example.com, kim@example.com')).fields).toHaveProperty('name')
  expect(await app.get('person?name=lea@example.com')).not.toHaveProperty('remaining')

  const { revoked, remaining } = await offboard('Lea Ash <lea@example.com>')
  expect(revoked).toBe(1)
  // She has never signed in, so it is not known whether the company manages her account.
  expect(remaining).toEqual(Array(2).fill(expect.stringContaining('may match them')))
  expect(await app.get('person?name=lea@example.com')).toMatchObject({ accounts: [], remaining })
  await app.visit(person('lea'))
  expect(await app.get('person?name=lea@example.com'), 'after a return').not.toHaveProperty('remaining')
})

it.skipIf(!POSTGRES_URL)(
  'offboarding is one transaction, and says which rules still admit the person',
  async () => {
    const other = await startWithDatabase(BREAK_GLASS_POLICY, { DATABASE_URL: app.databaseUrl })
    onTestFinished(other.close)

    const gone = person('gone')
    await other.visit(gone)
    await Promise.all([
      app.grant(gone.email, 'auditor'),
      app.requestRole(gone, 'oncall'),
      app.requestRole(gone, 'billing'),
    ])
    const offboard = (as) => app.post('/api/admin/person/offboard', { name: gone.email, reason: 'Left' }, as)
    await query(
      app.databaseUrl,
      "alter table audit_events add constraint broken check (action <> 'iap:person.offboarded') not valid",
    )
    expect((await offboard(person('sam'))).status, 'by somebody who is no admin').toBe(403)
    expect((await offboard()).status, 'when the event cannot be written').toBe(503)
    expect(await app.roles(gone)).toEqual(expect.arrayContaining(['auditor', 'oncall']))
    await query(app.databaseUrl, 'alter table audit_events drop constraint broken')

    expect((await offboard()).json).toMatchObject({
      revoked: 2,
      closed: 1,
      remaining: expect.arrayContaining([
        'A rule (line 8) names gone@example.com, and gives the role billing.',
        'A rule (line 3) matches anybody whose domain is example.com, and gives the role viewer.',
      ]),
    })
    expect(await app.entitlementsOf(gone)).toEqual([
      'billing holds offboarded',
      'oncall break_glass offboarded',
      'viewer holds offboarded',
    ])
    expect(await app.events({ person: gone.sub, action: 'iap:person.offboarded' })).toMatchObject([
      { actor: kim.email, detail: { reason: 'Left' } },
    ])
    // The other instance stored a visit under a minute ago, so only the offboarding makes it store this one.
    const visit = () => other.roles(gone).then(() => app.get(`person?name=${gone.sub}`))
    await expect.poll(visit).toMatchObject({ accounts: [{ isOffboarded: false }] })
    expect(await app.entitlementsOf(gone)).toEqual([
      'billing holds returned',
      'oncall break_glass returned',
      'viewer holds returned',
    ])
  },
)
