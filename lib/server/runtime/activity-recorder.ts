import { randomUUID } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import type { GroupsResult } from '../../google/group-search'
import type { Identity } from '../../iap/identity'
import { decide, heldRolesOf, type HeldGrant } from '../../policy/evaluate/decide'
import type { Policy } from '../../policy/model/policy'
import { sanitizeKey } from '../../store/db/sanitize'
import { actorOf, createEvent, type AuditEvent } from '../../store/model/audit-event'
import type { Attempt } from '../../store/model/refused-change'
import { toGroupList } from '../../store/model/visit'
import type { Store } from '../../store/store'

const MINUTE_MS = 60_000
const DAY_MS = 24 * 60 * MINUTE_MS
/** The same denial, or the same use of a grant, is recorded once in each period of this length. */
const PERIOD_MS = 10 * MINUTE_MS
/** The text of a custom denial may quote the request, and so could be of any length. */
const MAX_TEXT_LENGTH = 500

export interface Denial {
  role: string
  /** Why the policy does not give the person the role. */
  cause: string
  /** The reference that the person was shown, which also finds the refusal in the log. */
  reference: string
}

/** A denial by the company's own code, which calls `forbid()`. No role is missing. */
export interface CustomDenial extends Omit<Denial, 'role'> {
  target: string | undefined
}

/**
 * Records visits, denials and the use of just-in-time grants. Repeats are coalesced, so that a reload
 * loop writes little. A call that records something waits briefly for the write, because Cloud Run may take
 * the CPU away as soon as the response is sent.
 */
export interface ActivityRecorder {
  recordVisit: (identity: Identity, groupLookup: GroupsResult) => Promise<void>
  /** Returns true if the person may have been offboarded since their last visit to this instance was recorded. */
  wasOffboarded: (identity: Identity) => boolean
  /** Notes that the person has passed a check of the role. It is stored once a day, with some later visit. */
  recordRoleUse: (identity: Identity, role: string) => void
  recordDenial: (identity: Identity, denial: Denial, path: string | null) => Promise<void>
  recordCustomDenial: (
    identity: Identity,
    denial: CustomDenial,
    path: string | null,
    grantIds: string[],
  ) => Promise<void>
  recordGrantUse: (identity: Identity, grant: HeldGrant, path: string | null) => Promise<void>
  recordRefusedChange: (identity: Identity, attempt: Attempt, grantIds: string[]) => Promise<void>
}

interface Options {
  store: Pick<Store, 'writeBuffer' | 'grantCache' | 'clock'> | null
  /** Posts the notification that somebody who was offboarded has signed in. */
  notifyOfReturn: () => Promise<void> | undefined
  policyHash: string
  policy: Policy
  /** The settings with which the policy's groups are looked up. */
  groupSettings: string
  /** Returns the pattern of the listed page that serves a path, such as /admin/people/[name]. */
  findListedPage: (path: string) => string | undefined
  now: () => number
  onEvent: (event: AuditEvent) => void
}

interface LastVisit {
  ms: number
  day: number
  state: string
  wasOffboarded?: boolean
}

type EventContent = Pick<AuditEvent, 'action' | 'target' | 'detail'>

export function createActivityRecorder({
  store,
  notifyOfReturn,
  policyHash,
  policy,
  groupSettings,
  findListedPage,
  now,
  onEvent,
}: Options): ActivityRecorder {
  const writeBuffer = store?.writeBuffer
  const databaseNow = store?.clock.now ?? now
  const lastVisits = new LRUCache<string, LastVisit>({ max: 10_000 })
  const lookedUp = toGroupList(policy.groups)
  const lastUseDays = new LRUCache<string, number>({ max: 50_000 })
  const lastPeriods = new LRUCache<string, number>({ max: 10_000 })

  store?.grantCache.watchOffboardings((subjects) => {
    for (const visit of subjects?.map((subject) => lastVisits.peek(subject)) ?? lastVisits.values()) {
      if (visit) visit.wasOffboarded = true
    }
  })

  function listRuleRoles(identity: Identity, groups: readonly string[]): string[] {
    const onEveryDevice = { ...identity, accessLevels: [...policy.accessLevels] }
    return heldRolesOf(decide(policy, { identity: onEveryDevice, groups, grants: [] }))
  }

  /** Denials are told apart by listed page and not by path, because anybody can make up any number of paths. */
  const pageKey = (path: string | null): string => (path && findListedPage(path)) ?? ''

  /** `onceKey` keeps an event from being stored twice if the connection breaks at its commit. */
  function record(identity: Identity, content: EventContent, onceKey: string, grantIds: string[] = []): void {
    const event = createEvent(identity, new Date(databaseNow()), content, { policy: policyHash, grantIds })
    onEvent(event)
    writeBuffer?.add({ event, onceKey })
  }

  async function recordOncePerPeriod(
    kind: string,
    key: string,
    identity: Identity,
    content: EventContent,
    grantIds?: string[],
  ): Promise<void> {
    const period = Math.floor(databaseNow() / PERIOD_MS)
    if (lastPeriods.get(`${kind} ${key}`) === period) return
    lastPeriods.set(`${kind} ${key}`, period)
    record(identity, content, `${kind} ${period} ${key}`, grantIds)
    await writeBuffer?.flush()
  }

  return {
    async recordVisit(identity, { groups, failure }) {
      const { subject, source, provider } = identity
      const ms = now()
      const lastVisit = lastVisits.get(sanitizeKey(subject))
      const day = Math.floor(databaseNow() / DAY_MS)
      const isFirstToday = day !== lastVisit?.day
      // A visit is stored once a minute, and at once after an offboarding or if anything that a rule can test has changed.
      const state = JSON.stringify([identity, failure === null, groups])
      const isRepeat =
        !isFirstToday &&
        !lastVisit.wasOffboarded &&
        ms - lastVisit.ms < MINUTE_MS &&
        lastVisit.state === state
      if (isRepeat) return writeBuffer?.retry()
      lastVisits.set(sanitizeKey(subject), { ms, day, state })
      let announcement: Promise<void> | undefined
      writeBuffer?.add({
        identity,
        at: new Date(ms),
        groups: failure ? null : { memberOf: groups, lookedUp, settings: groupSettings },
        ruleRoles: isFirstToday && !failure ? listRuleRoles(identity, groups) : undefined,
        onReturn: () => void (announcement = notifyOfReturn()),
      })
      if (isFirstToday) {
        record(
          identity,
          { action: 'person.seen', target: actorOf(identity), detail: { source, provider } },
          `seen ${day} ${subject}`,
        )
      }
      await writeBuffer?.flush()
      await announcement
    },

    recordRoleUse({ subject }, role) {
      const day = Math.floor(databaseNow() / DAY_MS)
      if (!writeBuffer || lastUseDays.get(`${role} ${subject}`) === day) return
      lastUseDays.set(`${role} ${subject}`, day)
      writeBuffer.defer({ subject, usedRole: role, at: new Date(databaseNow()) })
    },

    wasOffboarded: ({ subject }) => lastVisits.peek(sanitizeKey(subject))?.wasOffboarded === true,

    recordDenial: (identity, { role, cause, reference }, path) =>
      recordOncePerPeriod('denied', JSON.stringify([identity.subject, role, pageKey(path)]), identity, {
        action: 'access.denied',
        target: path ?? role,
        detail: { role, cause, reference },
      }),

    recordCustomDenial(identity, { target: fullTarget, cause: fullCause, reference }, path, grantIds) {
      const target = fullTarget?.slice(0, MAX_TEXT_LENGTH)
      const cause = fullCause.slice(0, MAX_TEXT_LENGTH)
      return recordOncePerPeriod(
        'forbidden',
        JSON.stringify([identity.subject, target ?? pageKey(path), cause]),
        identity,
        { action: 'access.denied', target: target ?? path ?? 'a request', detail: { cause, reference } },
        grantIds,
      )
    },

    recordGrantUse: (identity, { id = '', role }, path) =>
      recordOncePerPeriod(
        'used',
        `${id} ${path}`,
        identity,
        { action: 'iap:role.used', target: path ?? role, detail: { role } },
        [id],
      ),

    async recordRefusedChange(identity, { attempted, target, detail, isCoalesced }, grantIds) {
      const content = { action: 'iap:change.refused', target, detail: { ...detail, attempted } }
      if (isCoalesced) {
        const key = JSON.stringify([identity.subject, attempted, detail?.role])
        return recordOncePerPeriod('refused', key, identity, content, grantIds)
      }
      record(identity, content, randomUUID(), grantIds)
      await writeBuffer?.flush()
    },
  }
}
