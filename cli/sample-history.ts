import { createHash } from 'node:crypto'
import { parseIdentity } from '../lib/iap/identity'
import { createCopyWriter, type ReviewCopy } from '../lib/policy/analysis/review-copy'
import { createReviewBuilder } from '../lib/policy/analysis/review-rows'
import { assess, findRival } from '../lib/policy/assess/assess'
import { profileFromSighting } from '../lib/policy/assess/profile'
import { hashPolicy, toCanonicalPolicy } from '../lib/policy/diff/canonical-policy'
import type { Person } from '../lib/policy/evaluate/decide'
import { holdsRole } from '../lib/policy/evaluate/held-roles'
import {
  requestableRoles,
  approvableRoles,
  type RequestableRole,
} from '../lib/policy/evaluate/request-eligibility'
import { directGrantLimit, type Policy } from '../lib/policy/model/policy'
import { indexRules } from '../lib/policy/model/rules'
import { explain } from '../lib/policy/wording/explain'
import { appendEvents, type NewEvent } from '../lib/store/audit/event-queries'
import { createDatabaseClock } from '../lib/store/db/clock'
import { createDatabase } from '../lib/store/db/database'
import { openDriver } from '../lib/store/drivers/open-driver'
import { actorOf, createEvent, type EventContext } from '../lib/store/model/audit-event'
import { toGroupList, type Visit } from '../lib/store/model/visit'
import { recordVisits } from '../lib/store/people/visits'
import { createStore, type Store } from '../lib/store/store'
import { MEMBERSHIPS, type SamplePerson } from './emulator/sample-people'

const HOUR_MS = 3_600_000
const DAY_MS = 24 * HOUR_MS
const DAYS = 30
const REASONS = [
  'Preparing the quarterly access review',
  'Investigating a failed import',
  'Answering an auditor’s question',
]

/**
 * Fills a new embedded database with a month of visits, access requests and grants, and one completed review. Requests and grants go
 * through the store's own checks under the policy, with the clock set back. No sample person's roles change
 * today: their grants have all expired, and the one active grant is for a new hire.
 */
export async function writeSampleHistory(
  folder: string,
  policy: Policy,
  samplePeople: readonly SamplePerson[],
): Promise<void> {
  const people = samplePeople.map(({ claims, groups = MEMBERSHIPS[claims.email ?? ''] ?? [] }) => ({
    identity: parseIdentity(claims.sub, claims).identity,
    groups: groups.filter((group) => policy.groups.has(group)),
    grants: [],
  }))
  const database = createDatabase({
    driver: await openDriver({ kind: 'pglite', folder }),
    onOutage: console.error,
  })
  let time = 0
  const eventContext: EventContext = { policy: null, grantIds: [] }
  const store = createStore({
    database,
    now: () => time,
    clock: createDatabaseClock(() => time, true),
    onEvent: () => undefined,
    getEventContext: () => ({ ...eventContext }),
  })
  async function deploy(version: Policy, revision: string): Promise<void> {
    eventContext.policy = hashPolicy(toCanonicalPolicy(version))
    await store.recordPolicy({
      policy: toCanonicalPolicy(version),
      groupLookup: { mode: 'direct', customer: null },
      revision,
    })
  }
  const lookedUp = toGroupList(policy.groups)
  const visits: Visit[] = []
  const events: NewEvent[] = []
  const today = Math.floor(Date.now() / DAY_MS) * DAY_MS

  for (let daysAgo = DAYS - 1; daysAgo > 0; daysAgo--) {
    const morning = today - daysAgo * DAY_MS + 8 * HOUR_MS
    time = morning - HOUR_MS
    if (daysAgo === DAYS - 1) await deploy(toEarlierPolicy(policy), 'sample-00001')
    if (daysAgo === 21) await deploy(policy, 'sample-00002')
    const isWeekend = new Date(morning).getUTCDay() % 6 === 0
    for (const [index, person] of people.entries()) {
      const { identity, groups } = person
      // A hash makes the visits look random, yet be the same at every start.
      const roll = createHash('sha256').update(`${daysAgo} ${index}`).digest().readUInt8() % 10
      const hasLeftCompany = index === people.length - 1 && daysAgo < 20
      if (roll >= (isWeekend ? 1 : 8) || hasLeftCompany) continue
      const at = new Date(morning + (roll * 17 + index * 3) * 60_000)
      const addEvent = (action: string, target: string, detail: Record<string, string | null>): number =>
        events.push({ event: createEvent(identity, at, { action, target, detail }, eventContext) })
      visits.push({ identity, at, groups: { memberOf: groups, lookedUp, settings: 'direct' } })
      addEvent('person.seen', actorOf(identity), { source: identity.source, provider: identity.provider })
      if (roll === 3 && !holdsRole(policy, person, 'auditor')) {
        const cause = explain(policy, person).find(({ role }) => role === 'auditor')?.reason ?? null
        addEvent('access.denied', '/admin/audit', { role: 'auditor', cause })
      }
    }
    time = morning + 3 * HOUR_MS
    if (daysAgo === 23) {
      const auditor = people.findLast((person) => holdsRole(policy, person, 'auditor'))
      const copy = copyReviewRows(toEarlierPolicy(policy), visits, time)
      const newCopy = { copy, policy: eventContext.policy ?? '', readAt: new Date(time) }
      if (auditor) await store.reviews.complete(newCopy, 'Quarterly access review', { ...auditor, policy })
    }
    if (daysAgo % 4 === 2) {
      await simulateRequest(store, policy, people, Math.floor(daysAgo / 4), () => (time += 7 * 60_000))
    }
  }

  time = today - DAY_MS + 2 * HOUR_MS
  await simulateBreakGlass(store, policy, people, {
    eventContext,
    events,
    advanceClock: () => new Date((time += 3 * 60_000)),
  })

  const admin = people.find((person) => holdsRole(policy, person, 'admin'))
  time = today - 3 * DAY_MS + 10 * HOUR_MS
  const grant = {
    to: { email: 'new.hire@example.com' },
    role: 'viewer',
    reason: 'Joins the team next week',
    expiresAt: new Date(today + 14 * DAY_MS),
  }
  if (admin && directGrantLimit(policy, 'viewer') === null) await store.grant(grant, { ...admin, policy })

  await database.run('write', async (db, runScript) => {
    await recordVisits(db, keepFirstAndLast(visits), new Date(time))
    await appendEvents(db, events)
    await runScript(`update audit_events set detail = detail || '{"sampleData": true}'`)
  })
  await database.close()
}

/** The visits in between would only be overwritten. */
function keepFirstAndLast(visits: readonly Visit[]): Visit[] {
  return [...lastVisitOfEach(visits.toReversed()), ...lastVisitOfEach(visits)]
}

function lastVisitOfEach(visits: readonly Visit[]): Visit[] {
  return [...new Map(visits.map((visit) => [visit.identity.subject, visit])).values()]
}

function copyReviewRows(policy: Policy, visits: readonly Visit[], now: number): ReviewCopy {
  const { copy, addHolder } = createCopyWriter()
  const builder = createReviewBuilder({ policy, grants: [], offboardedNames: new Set(), now })
  for (const { identity, groups, at } of lastVisitOfEach(visits)) {
    const history = { lastSeenAt: at, isOffboarded: false, hasReturned: false, isEmailReused: false }
    addHolder(builder.addPerson({ identity, groups: groups?.memberOf ?? [], grants: [], ...history }))
  }
  for (const rows of builder.listOthers()) addHolder(rows)
  return copy
}

/** Invents an earlier version of the policy, in which one role does not have its last rule yet. */
function toEarlierPolicy(policy: Policy): Policy {
  const changedRole = policy.roles.find(({ allow }) => allow.rules.length > 1) ?? policy.roles[0]
  const roles = policy.roles.map((role) =>
    role === changedRole ? { ...role, allow: indexRules(role.allow.rules.slice(0, -1)) } : role,
  )
  return { ...policy, roles }
}

/** Simulates an incident at night: a break-glass grant, and what its holder did with it. */
async function simulateBreakGlass(
  store: Store,
  policy: Policy,
  people: Person[],
  {
    eventContext,
    events,
    advanceClock,
  }: { eventContext: EventContext; events: NewEvent[]; advanceClock: () => Date },
): Promise<void> {
  const candidate = listPossibleRequests(policy, people).find(({ approvals }) => approvals === 0)
  if (!candidate) return
  const { person, role, maxMinutes } = candidate
  const { identity } = person
  const newRequest = { role, reason: 'Responding to incident 12', minutes: Math.min(maxMinutes, 60) }
  await store.requests.create(newRequest, { ...person, policy })
  const { items } = await store.listGrants({ limit: 200 })
  eventContext.grantIds = items.filter(({ subject }) => subject === identity.subject).map(({ id }) => id)
  const roleUse = { action: 'iap:role.used', target: '/admin/audit', detail: { role } }
  events.push({ event: createEvent(identity, advanceClock(), roleUse, eventContext) })
  const exported = { action: 'audit.exported', target: 'audit trail', detail: { action: 'access.denied' } }
  const exportId = await store.recordEvent(createEvent(identity, advanceClock(), exported, eventContext))
  const rows = events.filter(({ event }) => event.action === 'access.denied').length
  const finished = {
    ...exported,
    action: 'iap:export.finished',
    detail: { ...exported.detail, rows, exportId },
  }
  events.push({ event: createEvent(identity, advanceClock(), finished, eventContext) })
  eventContext.grantIds = []
}

function listPossibleRequests(policy: Policy, people: Person[]): (RequestableRole & { person: Person })[] {
  return people.flatMap((person) =>
    requestableRoles(policy, person)
      .filter(({ role }) => !holdsRole(policy, person, role))
      .filter(({ role }) => !findRival(policy, assess(policy, profileFromSighting(person), []), role))
      .map((terms) => ({ person, ...terms })),
  )
}

async function simulateRequest(
  store: Store,
  policy: Policy,
  people: Person[],
  requestNumber: number,
  advanceClock: () => void,
): Promise<void> {
  const candidates = listPossibleRequests(policy, people)
  const candidate = candidates[requestNumber % candidates.length]
  if (!candidate) return
  const { person, role, maxMinutes } = candidate
  const newRequest = {
    role,
    reason: REASONS[requestNumber % REASONS.length] ?? '',
    minutes: Math.min(maxMinutes, 120),
  }
  let request = await store.requests.create(newRequest, { ...person, policy })

  const approvers = people.filter(
    (other) =>
      other.identity.email !== person.identity.email && approvableRoles(policy, other).includes(role),
  )
  for (const approver of approvers) {
    if (request.status !== 'pending') return
    advanceClock()
    const isRejected = requestNumber === 3
    const decision = isRejected ? 'rejected' : 'approved'
    const comment = isRejected ? 'Please add the ticket number' : null
    request = await store.requests.recordDecision(
      request.id,
      { decision, comment, requester: person },
      { ...approver, policy },
    )
  }
}
