import { createHash } from 'node:crypto'
import { readIdentity, type Identity } from '../lib/iap/identity'
import type { Person } from '../lib/policy/decide'
import type { Policy } from '../lib/policy/policy'
import { askableBy, decidableBy } from '../lib/policy/requests'
import { holds } from '../lib/policy/shortfall'
import { appendEvents, type NewEvent } from '../lib/store/trail/audit'
import { createDatabase } from '../lib/store/engine/database'
import { actorOf, eventBy } from '../lib/store/trail/events'
import { openDriver } from '../lib/store/engine/open'
import { recordVisits, type Visit } from '../lib/store/people'
import { createStore, type Store } from '../lib/store/store'
import { MEMBERSHIPS, type SamplePerson } from './emulator/people'

const HOUR_MS = 3_600_000
const DAY_MS = 24 * HOUR_MS
const DAYS = 30
const MARK = 'Sample data:'
const REASONS = ['quarterly access review', 'looking into a failed import', 'answering an auditor’s question']

/**
 * Fills a new embedded database with a month of visits, requests and grants. They go through the store's own
 * rules under the policy, on a clock set back, and all end in the past: nobody's roles change today.
 */
export async function writeSampleHistory(
  folder: string,
  policy: Policy,
  samples: readonly SamplePerson[],
): Promise<void> {
  const people = samples.map(({ claims, groups = MEMBERSHIPS[claims.email ?? ''] ?? [] }) => ({
    identity: readIdentity(claims.sub, claims).identity,
    groups: groups.filter((group) => policy.groups.has(group)),
    grants: [],
  }))
  const database = createDatabase({
    driver: await openDriver({ kind: 'pglite', folder }),
    onOutage: console.error,
  })
  let time = 0
  const store = createStore({ database, now: () => time, onEvent: () => undefined })
  const [visits, events]: [Visit[], NewEvent[]] = [[], []]
  const today = Math.floor(Date.now() / DAY_MS) * DAY_MS

  for (let daysAgo = DAYS - 1; daysAgo > 0; daysAgo--) {
    const morning = today - daysAgo * DAY_MS + 8 * HOUR_MS
    const isWeekend = new Date(morning).getUTCDay() % 6 === 0
    for (const [index, person] of people.entries()) {
      const { identity, groups } = person
      // Uneven, and the same at every start.
      const chance = createHash('sha256').update(`${daysAgo} ${index}`).digest().readUInt8() % 10
      if (chance >= (isWeekend ? 1 : 8) || (index === people.length - 1 && daysAgo < 20)) continue
      const at = new Date(morning + (chance * 17 + index * 3) * 60_000)
      const record = (action: string, target: string, detail: Record<string, string | null>): number =>
        events.push({ event: eventBy(identity, at, { action, target, detail }) })
      visits.push({ identity, groups, at })
      record('person.seen', actorOf(identity), { source: identity.source, provider: identity.provider })
      if (chance === 3 && !holds(policy, person, 'auditor')) {
        record('access.denied', '/admin/audit', { role: 'auditor' })
      }
    }
    time = morning + 3 * HOUR_MS
    if (daysAgo % 4 === 2) await playRequest(store, policy, people, daysAgo >> 2, () => (time += 7 * 60_000))
  }

  const admin = people.find((person) => holds(policy, person, 'admin'))
  time = today - 3 * DAY_MS + 10 * HOUR_MS
  const grant = {
    to: { email: 'new.hire@example.com' },
    role: 'viewer',
    reason: `${MARK} starts next week`,
    expiresAt: new Date(today + 14 * DAY_MS),
  }
  if (admin) await store.grant(grant, admin.identity)

  await database.run('write', async (db, script) => {
    // Each person's first visit, and then their last.
    for (const batch of [visits.toReversed(), visits]) await recordVisits(db, batch)
    await appendEvents(db, events)
    await script(`update audit_events set detail = detail || '{"sampleData": true}'`)
  })
  await database.close()
}

async function playRequest(
  store: Store,
  policy: Policy,
  people: Person[],
  turn: number,
  tick: () => void,
): Promise<void> {
  const wishes = people.flatMap((person) =>
    askableBy(policy, person)
      .filter(({ role }) => !holds(policy, person, role))
      .map((terms) => ({ person, ...terms })),
  )
  const wish = wishes[turn % wishes.length]
  if (!wish) return
  const { person, role, maxMinutes } = wish
  const asking = {
    role,
    reason: `${MARK} ${REASONS[turn % REASONS.length]}`,
    minutes: Math.min(maxMinutes, 120),
  }
  let request = await store.requests.create(policy, person.identity, person.groups, asking)

  const isOther = ({ email }: Identity): boolean => email !== person.identity.email
  for (const approver of people.filter(
    (each) => isOther(each.identity) && decidableBy(policy, each).includes(role),
  )) {
    if (request.status !== 'pending') return
    tick()
    const [decision, comment] =
      turn === 3 ? (['rejected', `${MARK} please name the ticket`] as const) : (['approved', null] as const)
    request = await store.requests.decide(policy, request.id, {
      decision,
      comment,
      approver,
      requester: person,
    })
  }
}
