import { afterAll, expect, it } from 'vitest'
import { startChat } from '../support/chat'
import { person } from '../support/tokens'
import { ana, BREAK_GLASS_POLICY, inDays, kim, olu, parseCsv, startWithDatabase } from './fixtures'

const chat = Object.assign(await startChat('slack'), { isPaced: false })
const app = await startWithDatabase(BREAK_GLASS_POLICY, { IAP_NOTIFY_URL: chat.url })
afterAll(() => Promise.all([app.close(), chat.close()]))

const lee = person('lee')
for (const as of [kim, ana, olu, lee]) await app.visit(as)

const signOff = (version, as = ana) => app.post('/api/admin/reviews', { version, note: 'Q4' }, as)
const signOffNow = async (as) => signOff((await app.get('reviews/current')).version, as)
const start = (body = {}, as = ana) => app.post('/api/admin/reviews/open', body, as)
const signOpen = (openId, as = ana) => app.post('/api/admin/reviews', { openId }, as)
const download = (id) => app.request(`/api/admin/reviews/${id}`, { as: ana })
const revoke = ({ id }) => app.request(`/api/admin/grants/${id}`, { as: kim, method: 'DELETE' })
const pageText = async (search, as = ana) => (await app.page(`/admin/review?${search}`, as)).text

it('a version is signed off as it was seen, and later reviews say what was added and removed', async () => {
  const { json: grant } = await app.grant(lee.email, 'billing')
  const seen = await app.get('reviews/current')
  expect(seen).toMatchObject({ added: [], removed: [] })
  await app.visit(person('olu'))
  await app.request('/api/admin/reviews', { as: ana })
  const rows = await app.review()
  const { status, json: first } = await signOff(seen.version)
  expect({ status, ...first }).toEqual({
    status: 201,
    id: expect.any(String),
    completedBy: ana.email,
    completedAt: expect.any(String),
    startedAt: expect.any(String),
    note: 'Q4',
    policy: (await app.events({ action: 'grant.created' }))[0].policy,
    count: rows.length,
  })
  expect(await app.events({ action: 'iap:review.completed' })).toMatchObject([
    { actor: ana.email, detail: { reviewId: first.id, count: rows.length } },
  ])

  await revoke(grant)
  await app.grant('new@example.com', 'billing')
  expect(await signOff(seen.version)).toMatchObject({ status: 409, code: 'conflict' })
  const changes = {
    added: [{ person: 'new@example.com', subject: null, role: 'billing', standing: 'holds' }],
    removed: [{ person: lee.email, subject: lee.sub, role: 'billing', standing: 'holds', cause: 'revoked' }],
  }
  expect(await app.get('reviews/current')).toMatchObject(changes)

  const { json: second } = await signOffNow()
  expect(await app.get('reviews/current')).toMatchObject({ added: [], removed: [] })
  expect(await app.get(`reviews/current?since=${first.id}`)).toMatchObject(changes)
  const { reviews, next } = await app.get('reviews?limit=1')
  expect([...reviews, ...(await app.get(`reviews?cursor=${next}`)).reviews]).toEqual([second, first])
  expect(parseCsv(await download(first.id))).toEqual(
    rows.map((row) => (row.person === ana.email ? { ...row, flags: 'signer' } : row)),
  )

  await app.grant('later@example.com', 'billing')
  expect(await app.get(`reviews/current?since=${first.id}&until=${second.id}`)).toMatchObject(changes)
  for (const search of [`review=${second.id}`, `review=${first.id}&since=${second.id}`]) {
    const text = await pageText(search)
    expect(text).toMatch(/new@example.combillingAdded.*lee@example.combillingRevoked.*The signer’s own/)
    expect(text).not.toContain('later@example.com')
  }
})

it('the open review is signed off as it was started, while people visit and get grants', async () => {
  const { json: ended } = await app.grant('ended@example.com', 'billing')
  const { json: short } = await app.grant('longer@example.com', 'billing', { expiresAt: inDays(1) })
  const { status, json: open } = await start()
  const rows = parseCsv(await download(open.id))
  expect({ status, ...open }).toEqual({
    status: 201,
    id: expect.any(String),
    startedBy: ana.email,
    startedAt: expect.any(String),
    count: rows.length,
  })
  expect(await start({}, kim)).toMatchObject({ status: 200, json: open })

  await app.visit(person('first'))
  await revoke(short)
  await app.grant('longer@example.com', 'billing')
  await revoke(ended)
  const changes = {
    added: [{ person: 'first@example.com' }, { person: 'first@example.com' }],
    removed: [{ person: 'ended@example.com', cause: 'revoked' }],
    changed: [{ person: 'longer@example.com', widens: true, message: expect.stringContaining('for longer') }],
  }
  expect(await app.get('reviews/open')).toMatchObject({ ...open, ...changes })
  expect(await pageText('')).toMatch(
    /since this review was started.*longer@example.combillingMore access.*first@example.com.*ended@/,
  )
  const people = await pageText('tab=people')
  expect(people).toMatch(
    /ana@example.comauditorincludes viewerYour own.*ended@example.combillingRevoked since the start/,
  )
  expect(people).not.toContain('first@example.com')

  const signed = await signOpen(open.id)
  expect(signed).toMatchObject({ status: 201, json: { count: open.count, startedAt: open.startedAt } })
  expect(await signOpen(open.id), 'a repeat').toMatchObject({ status: 200, json: signed.json })
  expect((await signOpen(open.id, kim)).status, 'by somebody else').toBe(409)
  const file = await download(signed.json.id)
  expect(file.headers['content-disposition']).toContain(
    `${signed.json.completedAt.slice(0, 10)}-${signed.json.id}.csv`,
  )
  expect(parseCsv(file).map((row) => ({ ...row, flags: row.flags.replace('signer', '') }))).toEqual(rows)
  expect(await app.get('reviews/current')).toMatchObject(changes)
  expect((await app.get('reviews/open')).code).toBe('not_found')
})

it('a review that was started again cannot be signed off', async () => {
  const { json: replaced } = await start()
  const restarted = await start({ restart: true }, kim)
  expect(restarted).toMatchObject({ status: 201, json: { startedBy: kim.email } })
  expect(await signOpen(replaced.id)).toMatchObject({ status: 409, code: 'conflict' })
  expect((await signOpen(restarted.json.id)).status).toBe(201)
})

it.each([
  '/api/admin/reviews/1',
  '/api/admin/reviews/open',
  '/api/admin/reviews/current?since=00000000-0000-4000-8000-000000000000',
])('%s answers 404', async (path) => {
  expect(await app.request(path, { as: ana })).toMatchObject({ status: 404, code: 'not_found' })
})

it('a return is announced at once, and flagged until somebody grants the person a role', async () => {
  await app.post('/api/admin/person/offboard', { name: lee.email, reason: 'Left' })
  expect(await app.entitlementsOf(lee)).toEqual(['oncall break_glass offboarded', 'viewer holds offboarded'])
  const { version } = await app.get('reviews/current')
  await app.visit(lee)
  await expect
    .poll(() => chat.messages.join())
    .toContain('lee@example.com has signed in, although they were offboarded')
  expect(await app.entitlementsOf(lee)).toEqual(['oncall break_glass returned', 'viewer holds returned'])
  expect((await signOff(version)).status, 'by somebody who has not seen the return').toBe(409)
  await signOffNow()
  expect(await pageText('')).toMatch(/Offboarded people.*lee@example.comviewerSigned in after offboarding/)
  await app.grant(lee.email, 'lead', { expiresAt: inDays(1) })
  expect((await app.entitlementsOf(lee)).join()).not.toContain('returned')
})

it('an active break-glass is flagged with its reason, and its holder can neither sign off nor reject', async () => {
  await app.visit(olu)
  const { expiresAt } = await app.requestRole(olu, 'admin')
  expect(
    (await app.review()).find(({ person, role }) => person === olu.email && role === 'admin'),
  ).toMatchObject({
    flags: 'break_glass_active',
    why: expect.stringMatching(/^Has admin through emergency access .* until .*, with the reason “Why”\./),
    expires: expiresAt,
  })

  const request = await app.requestRole(lee, 'billing')
  expect((await signOpen((await start()).json.id, olu)).status, 'signing off').toBe(403)
  const text = await pageText('', olu)
  expect(text).toContain('You cannot sign it off, because your auditor role is just-in-time.')
  expect(text).not.toContain('Sign off')
  const offboarding = await app.post('/api/admin/person/offboard', { name: lee.email, reason: 'No' }, olu)
  expect(offboarding.status, 'offboarding the requester').toBe(403)
  expect((await app.request(`/api/requests/${request.id}`, { as: lee })).json.status).toBe('pending')
  expect(await app.events({ action: 'iap:change.refused' })).toMatchObject([
    { actor: olu.email, target: lee.email, detail: { attempted: 'offboard' } },
    { actor: olu.email, detail: { attempted: 'complete_review' } },
  ])
})
