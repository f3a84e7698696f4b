import { afterAll, expect, it } from 'vitest'
import { startChat } from '../support/chat'
import { person } from '../support/tokens'
import { ana, BREAK_GLASS_POLICY, kim, olu, parseCsv, startWithDatabase } from './fixtures'

const chat = Object.assign(await startChat('slack'), { isPaced: false })
const app = await startWithDatabase(BREAK_GLASS_POLICY, { IAP_NOTIFY_URL: chat.url })
afterAll(() => Promise.all([app.close(), chat.close()]))

const lee = person('lee')
for (const as of [kim, ana, olu, lee]) await app.visit(as)

const signOff = (version, as = ana) => app.post('/api/admin/reviews', { version, note: 'Q4' }, as)
const signOffNow = async (as) => signOff((await app.get('reviews/current')).version, as)

it('a review is signed off as it was seen, and later ones say what was added and removed', async () => {
  const { json: grant } = await app.grant(lee.email, 'billing')
  const seen = await app.get('reviews/current')
  expect(seen).toMatchObject({ added: [], removed: [] })
  await app.visit(person('olu'))
  const rows = await app.review()
  const { status, json: first } = await signOff(seen.version)
  expect({ status, ...first }).toEqual({
    status: 201,
    id: expect.any(String),
    completedBy: ana.email,
    completedAt: expect.any(String),
    note: 'Q4',
    policy: (await app.events({ action: 'grant.created' }))[0].policy,
    count: rows.length,
  })
  expect(await app.events({ action: 'iap:review.completed' })).toMatchObject([
    { actor: ana.email, detail: { reviewId: first.id, count: rows.length } },
  ])

  await app.request(`/api/admin/grants/${grant.id}`, { as: kim, method: 'DELETE' })
  await app.grant('new@example.com', 'billing')
  expect(await signOff(seen.version)).toMatchObject({ status: 409, code: 'conflict' })
  const changes = {
    added: [{ person: 'new@example.com', subject: null, role: 'billing', standing: 'holds' }],
    removed: [{ person: lee.email, subject: lee.sub, role: 'billing', standing: 'holds' }],
  }
  expect(await app.get('reviews/current')).toMatchObject(changes)

  const { json: second } = await signOffNow()
  expect(await app.get('reviews/current')).toMatchObject({ added: [], removed: [] })
  expect(await app.get(`reviews/current?since=${first.id}`)).toMatchObject(changes)
  const { reviews, next } = await app.get('reviews?limit=1')
  expect([...reviews, ...(await app.get(`reviews?cursor=${next}`)).reviews]).toEqual([second, first])
  expect(parseCsv(await app.request(`/api/admin/reviews/${first.id}`, { as: ana }))).toEqual(rows)
})

it.each(['/api/admin/reviews/1', '/api/admin/reviews/current?since=00000000-0000-4000-8000-000000000000'])(
  '%s answers 404',
  async (path) => {
    expect(await app.request(path, { as: ana })).toMatchObject({ status: 404, code: 'not_found' })
  },
)

it('a return is announced at once, and flagged until a review has been completed', async () => {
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
  expect(await app.entitlementsOf(lee)).toEqual(['oncall break_glass', 'viewer holds'])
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
  expect((await signOffNow(olu)).status, 'signing off').toBe(403)
  const offboarding = await app.post('/api/admin/person/offboard', { name: lee.email, reason: 'No' }, olu)
  expect(offboarding.status, 'offboarding the requester').toBe(403)
  expect((await app.request(`/api/requests/${request.id}`, { as: lee })).json.status).toBe('pending')
  expect(await app.events({ action: 'iap:change.refused' })).toMatchObject([
    { actor: olu.email, target: lee.email, detail: { attempted: 'offboard' } },
    { actor: olu.email, detail: { attempted: 'complete_review' } },
  ])
})
