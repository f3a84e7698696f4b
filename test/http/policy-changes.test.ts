import { afterAll, beforeAll, describe, expect, it } from 'vitest'
import { startChat } from '../support/chat'
import { POSTGRES_URL } from '../support/postgres'
import { person } from '../support/tokens'
import { BREAK_GLASS_POLICY, kim, startWithDatabase } from './fixtures'

/** This removes the role billing, and lets only Olu take oncall. */
const CHANGED_POLICY = BREAK_GLASS_POLICY.replace(/ {2}billing.*\n/, '').replace(
  'allow: [{ domain: example.com }], approvals: 0',
  'allow: [{ email: olu@example.com }], approvals: 0',
)

describe.skipIf(!POSTGRES_URL)('after two instances start with a changed policy', () => {
  const lee = person('lee')
  let chat, old, app, twin, pending

  beforeAll(async () => {
    chat = await startChat('slack')
    old = await startWithDatabase(BREAK_GLASS_POLICY)
    await old.requestRole(lee, 'oncall')
    pending = await old.requestRole(lee, 'billing')
    await old.grant(lee.email, 'billing')
    await old.visit(lee)
    const env = {
      DATABASE_URL: old.databaseUrl,
      IAP_ADMINS: 'out@other.example',
      K_REVISION: 'rev-2',
      IAP_NOTIFY_URL: chat.url,
    }
    ;[app, twin] = await Promise.all([
      startWithDatabase(CHANGED_POLICY, env),
      startWithDatabase(`# A comment changes nothing.\n${CHANGED_POLICY}`, env),
    ])
  })
  afterAll(() => Promise.all([old, app, twin, chat].map((each) => each?.close())))

  it('the change is recorded once, sent to chat once, and shown on the policy page', async () => {
    await expect
      .poll(() => chat.messages)
      .toEqual([
        expect.stringMatching(/changed with rev-2, and widens access.\n• A rule now gives the role admin/),
      ])
    expect(await app.events({ action: 'iap:policy.changed' })).toMatchObject([
      {
        detail: {
          revision: 'rev-2',
          widens: true,
          differences: expect.stringMatching(/^A rule.*out@other.example/),
        },
      },
      { detail: { isFirst: true } },
    ])
    await app.printed(/has the hash/)
    expect((await app.page('/admin/policy', kim)).text).toMatch(
      /It was deployed.*rev-2.*More access.*out@other.example.*first policy that was recorded/,
    )
  })

  it('the access review and the status page flag the grants that the policy no longer supports', async () => {
    expect(await app.entitlementsOf(lee)).toEqual([
      'billing holds unknown_role',
      'oncall holds break_glass_active no_longer_eligible',
      'viewer holds',
    ])
    expect((await app.get('status')).warnings).toContainEqual(
      expect.stringMatching(/no role billing, but there are active grants of it/),
    )
  })

  it('a pending request for a removed role is marked as outdated, and can be rejected', async () => {
    for (const [as, view] of [
      [lee, 'mine'],
      [kim, 'to_decide'],
    ]) {
      expect((await app.request(`/api/requests?view=${view}`, { as })).json.requests[0]).toMatchObject({
        id: pending.id,
        isOutdated: true,
      })
    }
    expect((await app.request(`/api/requests/${pending.id}/reject`, { as: kim, body: {} })).status).toBe(200)
  })
})
