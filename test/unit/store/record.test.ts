// What the store has recorded must be true, whatever runs at once and however the instances' clocks differ.
import { setTimeout as sleep } from 'node:timers/promises'
import fc from 'fast-check'
import { describe, it } from 'vitest'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { createActivityRecorder } from '@/lib/server/runtime/activity-recorder'
import { createPostgresDatabase, POSTGRES_URL, query, startRelay } from '../../support/postgres'
import { actor, outcome } from '../../support/store'
import { openStoreInstance } from '../../support/store-instance'
import { identityOf, person } from '../../support/tokens'

const POLICY = parsePolicy(`version: 1
roles:
  admin: { allow: [{ email: root@example.com }] }
  vault: { request: { allow: [{ domain: example.com }], approvals: 2 } }
  creator: { request: { allow: [{ domain: example.com }], approvals: 0 } }
  approver: { request: { allow: [{ domain: example.com }] } }
exclusive: [[creator, approver]]`)
const NAMES = ['ana', 'joe', 'kim', 'lee']
const as = (name) => actor(identityOf(person(name)), POLICY)
const emailOf = (name) => `${name}@example.com`

/** The changes, each made by the first name. */
const changesOn = ({ store }) => ({
  grant: (by, name, role = 'admin') =>
    store.grant({ to: { email: emailOf(name) }, role, reason: 'Why', expiresAt: null }, as(by)),
  revoke: (by, { id }) => store.revoke(id, as(by)),
  request: (by, role = 'vault') => store.requests.create({ role, reason: 'Why', minutes: 60 }, as(by)),
  approve: (by, { id, requestedBy }) =>
    store.requests.recordDecision(
      id,
      { decision: 'approved', comment: null, requester: as(requestedBy.split('@')[0]) },
      as(by),
    ),
  offboard: (by, name) => store.offboard({ name: emailOf(name), reason: 'Left' }, as(by)),
  signOff: (by) =>
    store.reviews.complete(
      { copy: { entitlements: [], holders: [] }, readAt: new Date(), policy: 'p' },
      null,
      as(by),
    ),
})

async function visit({ store, visit }, name) {
  await visit(person(name))
  await store.writeBuffer.close(new Promise(() => {}))
}

/** Each query selects the rows that break one invariant. */
const VIOLATIONS = {
  'a grant was revoked before it was made': 'select id from grants where revoked_at < created_at',
  'events are dated in another order than they were committed': `select id from (
    select id, at, lag(at) over (order by id) as previous_at from audit_events where action <> 'iap:person.returned') _
    where at < previous_at`,
  'a grant and its events disagree': `select id from grants g where (1, (revoked_at is not null)::int) <> (
    select count(*) filter (where action = 'grant.created' and at = created_at),
      count(*) filter (where action = 'grant.revoked' and at = revoked_at)
    from audit_events where detail ->> 'grantId' = g.id::text)`,
  'somebody acted as admin without the role': `select id from audit_events e
    where actor <> 'root@example.com' and action in ('grant.created', 'request.approved', 'iap:person.offboarded')
    and not exists (select from audit_events made where made.action = 'grant.created' and made.target = e.actor
      and made.detail ->> 'role' = 'admin' and made.id < e.id and not exists (select from audit_events ended
        where ended.action = 'grant.revoked' and ended.detail -> 'grantId' = made.detail -> 'grantId' and ended.at < e.at))`,
  'an approval outlasted its approver’s offboarding': `select r.id from iap_admin_requests r,
    jsonb_array_elements(decisions) decision, audit_events e
    where r.status = 'pending' and e.action = 'iap:person.offboarded' and e.target = decision ->> 'by'
    and e.at > (decision ->> 'at')::timestamptz`,
  'a return and its event disagree': `select subject from people p where offboarded_at is not null and
    (last_seen_at > offboarded_at)::int <> (select count(*) from audit_events e
      where action = 'iap:person.returned' and e.actor = p.actor and (detail ->> 'offboardedAt')::timestamptz = offboarded_at)
    or (last_seen_at > offboarded_at) <> (returned_at is not null)`,
}

describe.skipIf(!POSTGRES_URL).concurrent('the record', () => {
  /** Opens two instances, whose clocks are 10 s ahead of the database's and 10 s behind it. */
  async function setUp(t) {
    const url = await createPostgresDatabase()
    const relay = await startRelay(url)
    t.onTestFinished(relay.close)
    const [fast, slow] = [await openStoreInstance(t, relay.url), await openStoreInstance(t, relay.url)]
    await fast.store.migrate()
    fast.advanceClock(10_000)
    slow.advanceClock(-10_000)
    return { url, relay, fast, slow, one: changesOn(fast), other: changesOn(slow) }
  }

  it('keeps its invariants through random changes and visits on two instances at once', async (t) => {
    const { url, fast, slow } = await setUp(t)
    const name = fc.constantFrom(...NAMES)
    const step = fc.record({
      kind: fc.constantFrom('grant', 'grant', 'revoke', 'request', 'approve', 'approve', 'offboard', 'visit'),
      instance: fc.constantFrom(fast, slow),
      by: fc.constantFrom('root', ...NAMES),
      name,
      index: fc.nat(),
    })
    const [grants, requests, done] = [[], [], new Set()]
    async function play({ kind, instance, by, name, index }) {
      const changes = changesOn(instance)
      const recent = (list) => list.at(-1 - (index % 4)) ?? { id: 'none', requestedBy: emailOf(name) }
      if (kind === 'grant') grants.push(await changes.grant(by, name))
      if (kind === 'revoke') await changes.revoke(by, recent(grants))
      if (kind === 'request') requests.push(await changes.request(name))
      if (kind === 'approve') await changes.approve(by, recent(requests))
      if (kind === 'offboard') await changes.offboard(by, name)
      if (kind === 'visit') await visit(instance, name)
      done.add(kind)
    }

    for (const name of NAMES) await visit(fast, name)
    for (const steps of fc.sample(fc.array(step, { minLength: 8, maxLength: 8 }), {
      seed: 30,
      numRuns: 50,
    })) {
      t.expect(await Promise.all(steps.map((one) => outcome(play(one))))).not.toContain('store_unavailable')
      for (const [violation, text] of Object.entries(VIOLATIONS)) {
        t.expect((await query(url, text)).rows, violation).toEqual([])
      }
    }
    t.expect(done.size).toBe(6)
    t.expect((await fast.store.countEvents({ action: 'iap:person.returned' })).total).toBeGreaterThan(0)
  })

  it('has no change by somebody whose grant another instance has just revoked', async (t) => {
    const { fast, one, other } = await setUp(t)
    const [adminGrant, otherGrant] = [await one.grant('root', 'ana'), await one.grant('root', 'joe')]
    const request = await one.request('lee')
    t.expect(await fast.grantedRoles('ana')).toEqual(['admin'])
    await other.revoke('root', adminGrant)
    const outcomes = await Promise.all(
      [
        one.grant('ana', 'kim'),
        one.revoke('ana', otherGrant),
        one.approve('ana', request),
        one.offboard('ana', 'joe'),
        one.signOff('ana'),
      ].map(outcome),
    )
    t.expect(outcomes).toEqual(Array(5).fill('forbidden'))
  })

  it('has one of two exclusive roles, when grants, an approval and emergency access race', async (t) => {
    const { relay, fast, slow, one, other } = await setUp(t)
    await visit(fast, 'lee')
    const request = await one.request('lee', 'approver')
    relay.roundTripMs = 5
    const bySubject = {
      to: { subject: as('lee').identity.subject },
      role: 'creator',
      reason: 'Why',
      expiresAt: null,
    }
    const changes = [
      one.grant('root', 'lee', 'approver'),
      slow.store.grant(bySubject, as('root')),
      one.approve('root', request),
      other.request('lee', 'creator'),
    ]
    t.expect((await Promise.all(changes.map(outcome))).sort()).toEqual([
      'conflict',
      'conflict',
      'done',
      'done',
    ])
    t.expect(new Set((await fast.store.findPerson(emailOf('lee'))).grants.map(({ role }) => role)).size).toBe(
      1,
    )
  })

  it('shows no return because one clock is ahead, and misses none because one is behind', async (t) => {
    const { fast, slow, one, other } = await setUp(t)
    const lee = async () => (await fast.store.findPerson(emailOf('lee'))).accounts[0]
    await visit(fast, 'lee')
    await other.offboard('root', 'lee')
    t.expect(await lee()).toMatchObject({ isOffboarded: true, returnedAt: null })
    await one.offboard('root', 'lee')
    await sleep(20)
    await visit(slow, 'lee')
    t.expect(await lee()).toMatchObject({ isOffboarded: false, returnedAt: t.expect.any(Date) })
  })

  it('has both offboardings of two people who approved each other’s requests', async (t) => {
    const { relay, fast, one, other } = await setUp(t)
    for (const name of ['ana', 'joe']) await Promise.all([visit(fast, name), one.grant('root', name)])
    await one.approve('ana', await one.request('joe'))
    await one.approve('joe', await one.request('ana'))
    relay.roundTripMs = 15
    const results = await Promise.all([one.offboard('root', 'ana'), other.offboard('root', 'joe')])
    t.expect(results).toMatchObject([{ closed: 1 }, { closed: 1 }])
  })

  it('gets a built-in change that a deadlock has aborted, but the company’s work runs only once', async (t) => {
    const { url, fast, one } = await setUp(t)
    await query(
      url,
      `create sequence attempts;
      create function deadlock() returns trigger language plpgsql as $$ begin
        if nextval('attempts') % 2 = 1 then raise deadlock_detected; end if; return new; end $$;
      create trigger deadlock before insert on audit_events for each row execute function deadlock()`,
    )
    await one.grant('root', 'ana')
    t.expect(fast.loggedEvents).toMatchObject([{ action: 'grant.created' }])

    let runs = 0
    const work = async () => (runs++, fast.store.companyDatabase.recordEvent(fast.loggedEvents[0]))
    await t.expect(fast.store.companyDatabase.transact(work)).rejects.toThrow()
    t.expect(runs).toBe(1)
  })

  it('has a refused change once, although the connection broke at its commit', async (t) => {
    const { relay, fast } = await setUp(t)
    const { store } = fast
    const activity = createActivityRecorder({
      store,
      policy: POLICY,
      policyHash: 'p',
      now: Date.now,
      onEvent() {},
    })
    relay.loseCommitAfter = /iap:change.refused/
    await activity.recordRefusedChange(as('ana').identity, { attempted: 'grant', target: 'target' }, [])
    await store.writeBuffer.close(new Promise(() => {}))
    t.expect(relay.loseCommitAfter).toBeNull()
    t.expect(fast.drops).toEqual([])
    t.expect((await store.countEvents({ action: 'iap:change.refused' })).total).toBe(1)
  })
})
