import { afterAll, expect, it, onTestFinished } from 'vitest'
import { lockTable, POSTGRES_URL, query } from '../support/postgres'
import { CORP_DEVICE, external, onCorpDevice, person, workforce } from '../support/tokens'
import { kim, startWithDatabase } from './fixtures'
import { act, REQUEST_POLICY, requestRole } from './request-fixtures'

const app = await startWithDatabase(
  REQUEST_POLICY.replace(
    'deny:',
    `  owner: { allow: [{ email: kim@example.com }] }
  treasury: { request: { allow: [{ email: short@example.com }], approvals: 2 } }
  vault:
    require: { accessLevel: ${CORP_DEVICE} }
    request: { allow: [{ email: [kim@example.com, roaming@example.com] }], approvers: owner }
deny:`,
  ),
)
afterAll(app.close)
const joe = person('joe', onCorpDevice)
const inUtc = (iso) => `${iso.slice(0, 16).replace('T', ' ')} UTC`
const list = async (app, as, view = '') =>
  (await app.request(`/api/requests?view=${view}`, { as })).json.requests

it('a refusal leads to a request, an approval gives the role, and ending access takes it away', async () => {
  const sam = person('sam')
  const { json: refusal } = await app.request('/admin/audit?action=person.seen', { as: sam })
  expect(refusal.requestUrl).toBe('/access?role=auditor&next=%2Fadmin%2Faudit%3Faction%3Dperson.seen')

  const { status, json: request } = await requestRole(app, sam)
  expect(status).toBe(201)
  expect(request).toMatchObject({
    role: 'auditor',
    reason: 'Review',
    minutes: 60,
    requestedBy: 'sam@example.com',
    status: 'pending',
    decisions: [],
    expiresAt: null,
  })
  expect((await requestRole(app, sam)).status, 'a second request for the same role').toBe(409)
  expect(await list(app, sam)).toEqual([request])
  expect(await list(app, sam, 'to_decide')).toEqual([])
  expect(await list(app, kim)).toEqual([])
  expect(await list(app, kim, 'to_decide')).toMatchObject([
    {
      ...request,
      heldBefore: [],
      opens: { includes: ['viewer'], pages: expect.arrayContaining(['Audit trail']) },
    },
  ])
  expect((await app.request('/api/requests/count', { as: kim })).json).toEqual({ count: 1 })
  const countOwn = async (as) => (await app.request('/api/requests/count?view=mine', { as })).json
  expect(await countOwn(sam)).toEqual({ count: 1, approvals: 0 })
  expect(await countOwn(kim)).toEqual({ count: 0, approvals: 0 })
  for (const as of [sam, person('lee'), person('kim')]) {
    expect((await act(app, as, request, 'approve')).status, `an approval by ${as.email}`).toBe(403)
  }

  const { json: approved } = await act(app, kim, request, 'approve', { comment: 'Fine' })
  expect(approved).toMatchObject({
    status: 'approved',
    decisions: [{ by: 'kim@example.com', decision: 'approved', comment: 'Fine' }],
  })
  expect(Date.parse(approved.expiresAt) - Date.parse(approved.decisions[0].at)).toBe(3_600_000)
  const { secondsToGrantExpiry } = (await app.request('/api/me', { as: sam })).json
  expect(Math.ceil(secondsToGrantExpiry / 600)).toBe(6)
  expect((await act(app, joe, request, 'reject')).status, 'a second decision').toBe(409)
  expect((await app.request('/admin/audit', { as: sam })).status).toBe(200)
  expect((await app.page('/access/me', sam)).text).toMatch(/Expires in 5\d min/)

  await requestRole(app, sam)
  expect(await list(app, kim, 'to_decide')).toMatchObject([
    { heldBefore: [{ role: 'auditor' }], warnings: [expect.stringContaining('already holds the role')] },
  ])
  expect((await act(app, sam, request, 'withdraw')).json).toMatchObject({ status: 'withdrawn', warnings: [] })
  expect(await app.roles(sam)).toEqual([])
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
  expect(events.find(({ action }) => action === 'request.withdrawn').detail.endedAccess).toBe(true)
})

it('ending access says before and after that another grant still gives the role', async () => {
  const as = person('twice')
  const { json: request } = await requestRole(app, as)
  await act(app, kim, request, 'approve')
  await app.grant(as.email, 'auditor')
  const preview = async (as) => (await app.request(`/api/requests/${request.id}/withdraw`, { as })).json
  const warnings = [expect.stringMatching(/still holds the role auditor.*Granted by kim@example.com/)]
  expect(await preview(as)).toMatchObject({ warnings })
  expect(await preview(kim), 'somebody else').toEqual({ warnings: [] })
  expect((await act(app, as, request, 'withdraw')).json).toMatchObject({ warnings })
})

it.skipIf(!POSTGRES_URL)('a refusal, and an attempt to end the access, say when a role expired', async () => {
  const as = person('late')
  const { json: request } = await requestRole(app, as)
  await act(app, kim, request, 'approve')
  const expiresAt = new Date(Date.now() - 1000).toISOString()
  await query(app.databaseUrl, `update grants set expires_at = '${expiresAt}' where subject = '${as.sub}'`)
  const detail = expect.stringContaining(`expired at ${inUtc(expiresAt)}`)
  await expect.poll(async () => (await app.request('/admin/audit', { as })).json).toMatchObject({ detail })
  expect((await act(app, as, request, 'withdraw')).json).toMatchObject({ code: 'conflict', detail })
})

it('an approver is told of an unmet `require`, and a requester that nobody else could approve', async () => {
  const { json: unusable } = await requestRole(app, person('roaming'), { role: 'vault' })
  expect((await list(app, kim, 'to_decide'))[0].warnings).toEqual([
    expect.stringMatching(/could not use this role.*corp_device/),
  ])
  await act(app, kim, unusable, 'reject')

  const { json: own } = await requestRole(app, kim, { role: 'vault' })
  expect(own.warnings).toEqual([expect.stringContaining('Nobody else could approve')])
  expect(await list(app, kim)).toEqual([own])
  await act(app, kim, own, 'withdraw')
})

it('a refusal says that a request is waiting, for as long as it is pending', async () => {
  const as = person('waiting', onCorpDevice)
  const refusalAt = async (path, headers) => (await app.request(path, { as, headers })).json
  const { json: request } = await requestRole(app, as)

  expect(await refusalAt('/admin')).toMatchObject({
    code: 'forbidden',
    pendingRequest: { role: 'auditor', approvers: ['admin'] },
    requestUrl: '/access?role=auditor&next=%2Fadmin',
    nextStep: `Your request for the role auditor has been waiting since ${inUtc(request.createdAt)}. It needs approval from somebody with the role admin.`,
  })
  expect((await app.page('/admin', as)).text).toMatch(/waiting since .* UTC \((just now|\d+ min ago)\)\./)
  expect(await refusalAt('/api/admin/audit'), 'a handler').toHaveProperty('pendingRequest')
  expect(await refusalAt('/admin/people'), 'another role').not.toHaveProperty('pendingRequest')
  expect(await refusalAt('/admin', { 'sec-purpose': 'prefetch' })).not.toHaveProperty('pendingRequest')

  await act(app, as, request, 'withdraw')
  expect(await refusalAt('/admin'), 'after a withdrawal').not.toHaveProperty('pendingRequest')
})

it.skipIf(!POSTGRES_URL)('a refusal is still a 403 if the pending requests cannot be read', async () => {
  const as = person('patient')
  const { json: request } = await requestRole(app, as)
  const unlock = await lockTable(app.databaseUrl, 'iap_admin_requests')
  const { json: refusal } = await app.request('/admin', { as }).finally(unlock)
  await act(app, as, request, 'withdraw')

  expect(refusal).toMatchObject({ status: 403, requestUrl: '/access?role=auditor&next=%2Fadmin' })
  expect(refusal).not.toHaveProperty('pendingRequest')
})

it('a grantor and an approver who have no email are shown by their workforce principal', async () => {
  const approver = { ...workforce('staff', 'boss'), email: undefined, ...onCorpDevice }
  const principal = approver.workforce_identity.iam_principal
  const as = person('named')
  await app.post('/api/admin/grants', { subject: principal, role: 'admin', reason: 'Why' })
  const { id } = (await act(app, approver, (await requestRole(app, as)).json, 'approve')).json

  const names = { [approver.sub]: principal }
  const details = await app.get('person?name=named@example.com')
  expect(details.names).toEqual(names)
  expect(details.accounts[0].reasons[0].reason).toContain(`Granted by ${principal} until`)
  expect((await app.get('grants')).names).toEqual(names)
  expect((await app.request('/api/requests', { as })).json.names).toEqual(names)
  expect((await app.request(`/api/requests/${id}`, { as })).json.names).toEqual(names)
  const { text } = await app.page('/access/me', as)
  expect(text).toContain(`Granted by ${principal}`)
})

it.each([
  ['no request to somebody who may not make one', '/admin/audit', external('a@other.example'), undefined],
  ['no request to somebody who is denied', '/admin/audit', person('former'), undefined],
  ['no request to somebody for whom a grant would not be enough', '/admin/people', person('lee'), undefined],
  [
    'a request for a role that includes the missing one',
    '/admin',
    person('lee', onCorpDevice),
    '/access?role=auditor&next=%2Fadmin',
  ],
])('a refusal offers %s', async (_, path, as, url) => {
  expect((await app.request(path, { as })).json.requestUrl).toBe(url)
  expect((await app.page(path, as)).body.includes('Request access')).toBe(url !== undefined)
})

it.each([
  ['from somebody who is denied', 403, person('former'), {}],
  ['from an external account with an email at the domain', 403, external('lee@example.com'), {}],
  ['for a role that cannot be requested', 403, person('lee'), { role: 'viewer' }],
  ['for longer than the policy allows', 400, person('lee'), { minutes: 241 }],
  ['for a fraction of a minute', 400, person('lee'), { minutes: 0.5 }],
  ['with a blank reason', 400, person('lee'), { reason: ' ' }],
  ['with a reason of invisible characters', 400, person('lee'), { reason: '\u200b' }],
  [
    'for break-glass with no letter or digit in its reason',
    400,
    person('lee'),
    { role: 'admin', reason: '.' },
  ],
  ['in somebody else’s name', 400, person('lee'), { requestedBy: 'kim@example.com' }],
])('a request %s is refused with %i', async (_, status, as, body) => {
  expect((await requestRole(app, as, body)).status).toBe(status)
})

it.each([
  ['warns of a role that nobody can request', true, 'viewer', person('pat')],
  ['warns somebody who is denied', true, 'auditor', person('former')],
  ['does not warn of a role that the person can request', false, 'auditor', person('pat')],
  ['does not warn of a role that the person holds', false, 'viewer', kim],
  ['does not repeat the name of an unknown role', false, 'no-such-role', person('pat')],
])('a link to the request form %s', async (_, hasWarning, role, as) => {
  const { text } = await app.page(`/access?role=${role}`, as)
  expect(text.includes(`The policy does not let you request ${role}.`)).toBe(hasWarning)
})

it('approving or withdrawing a request that does not exist gives 404', async () => {
  for (const id of ['x', crypto.randomUUID()]) {
    for (const verb of ['approve', 'withdraw']) {
      expect((await act(app, kim, { id }, verb)).status, `${verb} ${id}`).toBe(404)
    }
  }
})

it('a withdrawal is refused if the request has been approved since the person last saw it', async () => {
  const ivy = person('ivy')
  const { json: request } = await requestRole(app, ivy)
  await act(app, kim, request, 'approve')
  expect((await act(app, ivy, request, 'withdraw', { status: 'pending' })).code).toBe('conflict')
  expect((await act(app, ivy, request, 'withdraw', { status: 'approved' })).json.status).toBe('withdrawn')
})

it('a request can be read by the requester and by an approver, and by nobody else', async () => {
  const max = person('max')
  const { json: request } = await requestRole(app, max)
  await act(app, max, request, 'withdraw')
  const read = (as) => app.request(`/api/requests/${request.id}`, { as })
  expect((await read(max)).json.status).toBe('withdrawn')
  expect((await read(kim)).json.status).toBe('withdrawn')
  expect((await read(person('sam'))).status).toBe(404)
})

it.each([
  ['absent', undefined],
  ['invisible', '\u200b'],
])('a comment that is %s is stored as null', async (name, comment) => {
  const { json: request } = await requestRole(app, person(name))
  expect((await act(app, kim, request, 'reject', { comment })).json.decisions).toMatchObject([
    { comment: null },
  ])
})

it('after a failed lookup, somebody whom a group could make admin gets 503, and as a leaver may keep the role', async () => {
  const policy = REQUEST_POLICY.replace(
    'allow: [{ email: [kim',
    'allow: [{ group: it@example.com }, { email: [kim',
  )
  const failing = await startWithDatabase(policy, {}, { googleAnswer: () => [503, {}] })
  onTestFinished(failing.close)
  const { json: request } = await requestRole(failing, person('max'))
  const read = (as) => failing.request(`/api/requests/${request.id}`, { as })
  expect(await read(person('lee', onCorpDevice))).toMatchObject({ status: 503, code: 'groups_unavailable' })
  expect((await read(person('lee'))).status, 'somebody whom no group would help').toBe(404)
  for (const as of [person('max'), kim]) expect((await read(as)).status).toBe(200)

  await failing.visit(person('lee'))
  await failing.post('/api/admin/person/offboard', { name: 'lee@example.com', reason: 'Left' })
  expect((await failing.get('person?name=lee@example.com')).remaining).toContainEqual(
    expect.stringMatching(/may match them.*group is it@example.com/),
  )
})

it('break-glass gives the role at once, subject to `require`, with a warning, and only just-in-time', async () => {
  const olu = person('olu', onCorpDevice)
  const { json: breakGlass } = await requestRole(app, olu, { role: 'admin' })
  expect(breakGlass.status).toBe('approved')
  expect(await app.roles(olu)).toEqual(['admin', 'auditor', 'viewer'])
  expect(await app.roles(person('olu')), 'without the access level').toEqual([])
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
    detail: expect.stringContaining(inUtc(breakGlass.expiresAt)),
  })
  expect((await grant(breakGlass.expiresAt)).json.isBorrowed).toBe(true)
  const { json: pending } = await requestRole(app, person('other'))
  for (const as of [olu, person('pat', onCorpDevice)]) {
    expect((await act(app, as, pending, 'approve')).json.detail).toContain('just-in-time')
    expect(await list(app, as, 'to_decide')).toEqual([])
  }
})

it.skipIf(!POSTGRES_URL)('a decision is stored completely or not at all when the app is killed', async () => {
  const killed = await startWithDatabase(REQUEST_POLICY)
  const DATABASE_URL = killed.databaseUrl
  onTestFinished(killed.close)
  const [ben, eva] = [person('ben'), person('eva')]
  const [{ json: completed }, { json: interrupted }] = [
    await requestRole(killed, ben),
    await requestRole(killed, eva),
  ]
  await act(killed, kim, completed, 'approve')
  // The lock stops the second approval after it has written its decision and its grant, but not its events.
  const unlock = await lockTable(DATABASE_URL, 'audit_events')
  const answer = act(killed, kim, interrupted, 'approve').catch(() => 'killed')
  const blocked =
    "select from pg_stat_activity where datname = current_database() and wait_event = 'relation' and backend_xid is not null"
  await expect.poll(async () => (await query(DATABASE_URL, blocked)).rowCount).toBe(1)
  await killed.stop('SIGKILL')
  await unlock()

  const next = await startWithDatabase(REQUEST_POLICY, { DATABASE_URL })
  onTestFinished(next.close)
  expect(await answer).toBe('killed')
  expect(await list(next, eva)).toEqual([interrupted])
  expect(await next.roles(ben)).toEqual(['auditor', 'viewer'])
  expect(await next.roles(eva)).toEqual([])
  expect((await act(next, kim, interrupted, 'approve')).status).toBe(200)
})

it('an approver can give less time but not more, and the shortest of two approvals counts', async () => {
  const as = person('short')
  const { json: request } = await requestRole(app, as, { role: 'treasury', minutes: 240 })
  expect(request.approvedMinutes).toBeNull()
  for (const minutes of [241, 0, 1.5, '60']) {
    expect(await act(app, kim, request, 'approve', { minutes })).toMatchObject({
      status: 400,
      json: { fields: { minutes: expect.any(String) } },
    })
  }
  expect((await act(app, kim, request, 'reject', { minutes: 60 })).status).toBe(400)

  const first = await act(app, kim, request, 'approve', { minutes: 60 })
  expect(first.json).toMatchObject({ status: 'pending', minutes: 240, approvedMinutes: 60 })
  const { json } = await act(app, joe, request, 'approve', { minutes: 120 })
  expect(json).toMatchObject({ status: 'approved', minutes: 240, approvedMinutes: 60 })
  expect(Date.parse(json.expiresAt) - Date.parse(json.decisions[1].at)).toBe(3_600_000)
  expect(await app.events({ request: request.id, action: 'request.approved' })).toMatchObject([
    { detail: { minutes: 240, approvedMinutes: 120 } },
    { detail: { minutes: 240, approvedMinutes: 60 } },
  ])
})
