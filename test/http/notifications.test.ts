// Retries, back-off and the differences between Google Chat and Slack are tested in
// test/unit/server/notifications.
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from 'vitest'
import { DASHBOARD_PATH } from '@/lib/server/pages'
import { startChat } from '../support/chat'
import { createPostgresDatabase, POSTGRES_URL, query } from '../support/postgres'
import { external, person, workforce } from '../support/tokens'
import { kim, olu, startWithDatabase } from './fixtures'
import { act, REQUEST_POLICY, requestRole } from './request-fixtures'

describe.skipIf(!POSTGRES_URL)('notifications', () => {
  let chat, env, app
  const start = () => startWithDatabase(REQUEST_POLICY, env)
  const outboxStatus = async () => (await app.get('status')).notices

  beforeAll(async () => {
    chat = await startChat('chat')
    env = {
      DATABASE_URL: await createPostgresDatabase(),
      IAP_NOTIFY_URL: chat.url,
      IAP_APP_URL: 'https://admin.example.com',
      IAP_ENVIRONMENT: 'staging',
    }
    app = await start()
  })
  beforeEach(async () => {
    await expect
      .poll(async () => (await query(env.DATABASE_URL, 'select from iap_admin_notices')).rowCount)
      .toBe(0)
    Object.assign(chat, { messages: [], throttled: 0, fault: undefined, isPaced: true })
  })
  afterAll(() => app.close().then(chat.close))

  /** For a test of the messages' text. Until it ends, the outbox does not pause between two posts. */
  async function withoutPauses() {
    chat.isPaced = false
    await query(
      env.DATABASE_URL,
      `create function end_pause() returns trigger language plpgsql as 'begin new.free_at = now(); return new; end';
      create trigger end_pause before update on iap_admin_webhook for each row execute function end_pause()`,
    )
    onTestFinished(() => query(env.DATABASE_URL, 'drop function end_pause cascade'))
  }

  it('name the environment, as the header and the page titles do', async () => {
    const { id } = (await app.grant('staged@example.com', 'viewer')).json
    await app.post(`/api/admin/grants/${id}/revoke`, { reason: 'Done' })
    await expect.poll(() => chat.messages.join('')).toMatch(/^\(staging\) .*staged/)
    for (const [path, as] of [[DASHBOARD_PATH, kim], ['/admin/people', kim], ['/admin']]) {
      expect((await app.page(path, as)).body).toMatch(/<title>[^<]*\[staging\] /)
    }
    expect((await app.page(DASHBOARD_PATH, kim)).body).toMatch(/<header.*?>staging<.*?<\/header>/)
  })

  it('name the holder of a grant to an account ID, as the answer does', async () => {
    await withoutPauses()
    const ravi = workforce('staff', 'ravi', { email: 'ravi@example.com' })
    const max = external('max@example.com')
    const answers = []
    for (const [claims, subject] of [
      [ravi, ravi.workforce_identity.iam_principal],
      [max, max.sub],
    ]) {
      await app.visit(claims)
      const { json } = await app.post('/api/admin/grants', { subject, role: 'viewer', reason: 'Why' })
      await app.post(`/api/admin/grants/${json.id}/revoke`, { reason: 'Done' })
      answers.push(json)
    }
    expect(answers).toMatchObject([
      { holder: 'ravi@example.com' },
      { holder: max.sub, names: { [max.sub]: 'max@example.com (unverified)' } },
    ])
    await expect
      .poll(() => chat.messages.join(''))
      .toMatch(/to ravi@.*from ravi@.*to max\S+ \(unverified\).*from max\S+ \(unverified\)/s)
  })

  it('report a request, its outcome and break-glass, and two instances together keep to the webhook’s pace', async () => {
    const other = await start()
    onTestFinished(() => other.stop().then(other.close))
    const headers = { host: 'other.example', 'x-forwarded-host': 'other.example' }
    const [{ json: request }] = await Promise.all([
      app.request('/api/requests', {
        as: person('sam'),
        headers,
        body: { role: 'auditor', minutes: 60, reason: '<users/all> <!channel>' },
      }),
      requestRole(other, person('pat'), { role: 'admin' }),
    ])
    await act(other, kim, request, 'reject')
    const notifications = () => chat.messages.flatMap((message) => message.split('\n\n'))
    await expect.poll(notifications).toHaveLength(3)
    expect(
      notifications()
        .map((text) => /requested|rejected|BREAK-GLASS/.exec(text)[0])
        .sort(),
    ).toEqual(['BREAK-GLASS', 'rejected', 'requested'])
    for (const text of notifications()) expect(text).toMatch(/^[^<]+\nhttps:\/\/admin.example.com\/access$/)
    expect(chat.throttled).toBe(0)
  })

  it('say whether somebody who ends their access still holds the role another way', async () => {
    await withoutPauses()
    const { json: admin } = await requestRole(app, olu, { role: 'admin' })
    const { json: auditor } = await requestRole(app, olu)
    await act(app, kim, auditor, 'approve')
    for (const request of [auditor, admin]) await act(app, olu, request, 'withdraw', { status: 'approved' })
    await expect
      .poll(() => chat.messages.slice(3).map((text) => /ended their .*/.exec(text)[0]))
      .toEqual([
        'ended their just-in-time access to auditor, but still holds the role in another way.',
        'ended their just-in-time access to admin early.',
      ])
  })

  it('report a direct grant, with its reason escaped, and its revocation', async () => {
    await withoutPauses()
    const { json } = await app.grant('new@example.com', 'viewer', { reason: '<!channel>' })
    await app.post(`/api/admin/grants/${json.id}/revoke`, { reason: '<!here>' })
    await expect
      .poll(() => chat.messages)
      .toEqual([
        expect.stringContaining(
          'granted viewer to new@example.com directly, with no expiry. Reason: “‹!channel›”',
        ),
        expect.stringContaining('revoked a grant of viewer from new@example.com. Reason: “‹!here›”'),
      ])
  })

  it('of many grants are joined, and are all sent by the end of a shutdown', async () => {
    const other = await start()
    onTestFinished(other.close)
    // The webhook's pause outlasts the grants, however slow this machine is.
    await query(env.DATABASE_URL, "update iap_admin_webhook set free_at = now() + interval '1 hour'")
    const emails = Array.from({ length: 12 }, (_, index) => `hire-${index}@example.com`)
    for (const email of emails) expect((await other.grant(email, 'viewer')).status).toBe(201)
    await query(env.DATABASE_URL, "update iap_admin_webhook set free_at = now() + interval '1 second'")
    await other.stop('SIGTERM')
    expect(chat.messages.map((message) => message.match(/hire-\d+@example.com/g))).toEqual([emails])
  })

  it('fail no request, show the failure without the webhook’s URL, and survive kill -9', async () => {
    chat.fault = [500, `No such hook: ${chat.url}`]
    expect((await requestRole(app, person('ivy'), { role: 'admin' })).status).toBe(201)
    await expect.poll(outboxStatus).toMatchObject({ waiting: 1, failure: expect.stringContaining('500') })
    expect((await app.page('/admin', kim)).body).toMatch(/Notifications are not being sent.*answered 500/)
    expect(app.stdout + app.stderr + JSON.stringify(await app.get('status'))).not.toMatch(
      new RegExp(`s3cret|${chat.host}`),
    )
    await app.close()

    chat.fault = undefined
    // This skips the rest of the back-off.
    await query(env.DATABASE_URL, 'update iap_admin_webhook set free_at = now()')
    app = await start()
    await expect
      .poll(() => chat.messages)
      .toEqual([expect.stringMatching(/BREAK-GLASS: ivy@example.com used emergency access to get admin/)])
    await expect.poll(outboxStatus).toMatchObject({ waiting: 0, failure: null })
  })
})
