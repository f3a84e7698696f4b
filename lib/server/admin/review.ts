import { setImmediate as nextTurn } from 'node:timers/promises'
import { subjectsOf, type Identity } from '../../iap/identity'
import { decide } from '../../policy/decide'
import { explain, ruleInWords } from '../../policy/explain'
import { isDeniedByName, namesIn, namingConditionOf } from '../../policy/named'
import { rolesWithin, type Policy } from '../../policy/policy'
import { streamCsv } from '../../store/trail/csv'
import { actorOf, eventBy } from '../../store/trail/events'
import type { KeptGrant } from '../../store/grants/table'
import type { Page } from '../../store/paging'
import { confirmedGrants } from '../gate/standing'
import { getRuntime } from '../process/runtime'

const STALE_AFTER_MS = 90 * 24 * 60 * 60 * 1000
const PART_SIZE = 1000

export interface Holding {
  person: string
  /** Null for an address that has never signed in. */
  subject: string | null
  role: string
  why: string
  expires: string | null
  lastSeen: string | null
  /** Holds the role without an end, and has not been seen for 90 days. */
  isStale: boolean
}

/** A rule that takes in people whom the app learns of only when they sign in. */
export interface OpenRule {
  role: string
  words: string
  origin: string
}

/** Who holds what: everybody who has signed in, and everybody else whom the policy or a grant names. */
export async function readHoldings(): Promise<Holding[]> {
  const { policy, store } = getRuntime()
  const grants = store && (await confirmedGrants())
  const holdings: Holding[] = []
  const seen = new Set<string>()

  for await (const part of store?.everybody() ?? []) {
    for (const known of part) {
      const { identity, lastSeenAt } = known
      const person = { ...known, grants: grants?.of(identity).grants ?? [] }
      for (const name of [actorOf(identity), ...subjectsOf(identity)]) seen.add(name)
      const shared = {
        person: nameOf(identity),
        subject: identity.subject,
        lastSeen: lastSeenAt.toISOString(),
      }
      for (const { role, reason, expiresAt = null } of explain(
        policy,
        person,
        decide(policy, person).filter(({ held }) => held),
      )) {
        holdings.push({
          ...shared,
          role,
          why: reason,
          expires: expiresAt,
          isStale: !expiresAt && +lastSeenAt < Date.now() - STALE_AFTER_MS,
        })
      }
    }
  }

  const unseen = new Map<string, Holding>()
  let count = 0
  for (const holding of namedHoldings(policy, grants?.all() ?? [], seen)) {
    const key = `${holding.role} ${holding.person}`
    const { expires = '' } = unseen.get(key) ?? {}
    if (expires !== null && (holding.expires === null || holding.expires > expires)) unseen.set(key, holding)
    if (++count % (5 * PART_SIZE) === 0) await nextTurn()
  }
  return holdings.concat([...unseen.values()])
}

/** A principal says more than the opaque subject of somebody without an address. */
function nameOf(identity: Identity): string {
  return identity.email === null ? (identity.principal ?? identity.subject) : actorOf(identity)
}

function* namedHoldings(
  policy: Policy,
  grants: readonly KeptGrant[],
  seen: ReadonlySet<string>,
): Generator<Holding> {
  const roles = new Map(
    policy.roles.map((role) => [role.name, { ...role, within: rolesWithin(policy, role.name) }]),
  )
  function* holdingsOf(
    person: string,
    given: string,
    why: string,
    expires: string | null,
  ): Generator<Holding> {
    for (const role of seen.has(person) ? [] : (roles.get(given)?.within ?? [])) {
      const required = [...new Set([given, role])].flatMap(
        (each) => roles.get(each)?.require?.conditions ?? [],
      )
      const parts = [
        role === given ? why : `Included in ${given}.`,
        required.length > 0 && `Counts only if ${ruleInWords(required)}.`,
      ]
      const subject = person.includes(':') ? person : null
      yield {
        person,
        subject,
        role,
        why: parts.filter(Boolean).join(' '),
        expires,
        lastSeen: null,
        isStale: false,
      }
    }
  }

  for (const { name, allow } of policy.roles) {
    for (const rule of allow.rules) {
      const naming = namingConditionOf(rule)
      const others = ruleInWords(rule.conditions.filter((each) => each !== naming))
      const why = `Named by a rule (${rule.origin})${others && `, if ${others}`}.`
      for (const person of naming ? namesIn(policy, naming) : []) yield* holdingsOf(person, name, why, null)
    }
  }
  for (const { email, subject, role, grantedBy, expiresAt } of grants) {
    const person = email ?? subject ?? ''
    if (!isDeniedByName(policy, person)) {
      yield* holdingsOf(person, role, `Granted by ${grantedBy}.`, expiresAt)
    }
  }
}

export function openRulesOf({ roles }: Policy): OpenRule[] {
  return roles.flatMap(({ name, allow }) =>
    allow.rules
      .filter((rule) => !namingConditionOf(rule))
      .map(({ conditions, origin }) => ({ role: name, words: ruleInWords(conditions), origin })),
  )
}

export async function exportHoldings(by: Identity): Promise<ReadableStream<Uint8Array>> {
  const { store, logEvent } = getRuntime()
  const holdings = await readHoldings()
  // Nothing leaves before the export itself is on record.
  const [target, detail] = ['access review', { rows: holdings.length }]
  if (store) await store.recordExport(target, detail, by)
  else logEvent(eventBy(by, new Date(), { action: 'audit.exported', target, detail }))

  function partAt(start: number): Page<object> {
    const items = holdings
      .slice(start, start + PART_SIZE)
      .map((holding) => ({ ...holding, last_seen: holding.lastSeen }))
    return { items, next: start + PART_SIZE < holdings.length ? String(start + PART_SIZE) : null }
  }
  const columns = ['person', 'subject', 'role', 'why', 'expires', 'last_seen']
  return streamCsv(columns, partAt(0), (cursor) => nextTurn().then(() => partAt(Number(cursor))))
}
