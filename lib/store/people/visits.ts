import { and, gt, inArray, not, sql } from 'drizzle-orm'
import { subjectsOf, type Identity } from '../../iap/identity'
import { toSearchText } from '../../util/search'
import type { Db } from '../db/driver'
import { sanitize, sanitizeKey } from '../db/sanitize'
import { groupLists, offboardedNames, people } from '../db/schema'
import { actorOf } from '../model/audit-event'
import type { RoleUse, Visit } from '../model/visit'
import { HAS_RECORDED_RETURN } from './people'

/** A person's first visit after an offboarding. */
export interface Return {
  identity: Identity
  at: Date
  offboardedAt: Date
}

/**
 * Stores each visit as its person's last one, and returns those that are the first after an offboarding. The
 * visits' times must be on the database's clock, and the caller must hold the lock that an offboarding takes too.
 */
export async function recordVisits(db: Db, visits: readonly Visit[], now: Date): Promise<Return[]> {
  const returns: Return[] = []
  for (const round of splitIntoRounds(visits)) {
    await upsertPeople(db, round)
    await carryOverOffboardings(db, round)
    returns.push(...(await markReturns(db, round, now)))
  }
  return returns
}

/** Stores the latest use of each role. The times must be on the database's clock. */
export async function recordRoleUses(db: Db, uses: readonly RoleUse[]): Promise<void> {
  if (uses.length === 0) return
  const rows = uses.map(({ subject, usedRole, at }) => ({
    subject: sanitizeKey(subject),
    key: usedRole,
    value: at,
  }))
  await db.execute(sql`
    with used as (select * from jsonb_to_recordset(${JSON.stringify(rows)}::text::jsonb) as _ (subject text, key text, value text))
    update people set roles_used_at = (select jsonb_object_agg(key, latest) from (
      select key, max(value) as latest from (
        select key, value from jsonb_each_text(roles_used_at) union all select key, value from used where used.subject = people.subject
      ) all_uses group by key) latest_uses)
    where subject in (select subject from used)`)
}

/** An upsert may change a row only once, so a person's first visit goes in the first round, and so on. */
function splitIntoRounds(visits: readonly Visit[]): Visit[][] {
  const rounds: Visit[][] = []
  const visitCounts = new Map<string, number>()
  for (const visit of visits) {
    const index = visitCounts.get(keyOf(visit)) ?? 0
    visitCounts.set(keyOf(visit), index + 1)
    rounds[index] ??= []
    rounds[index].push(visit)
  }
  return rounds
}

async function upsertPeople(db: Db, visits: readonly Visit[]): Promise<void> {
  const rows = visits.map(({ identity, groups, ruleRoles, at }) => ({
    subject: sanitizeKey(identity.subject),
    actor: sanitizeKey(actorOf(identity)),
    searchText: toSearchText(
      sanitize([identity.email, identity.name, identity.subject, identity.principal].join('\n')),
    ),
    identity,
    groups: groups?.memberOf ?? [],
    groupLookup: groups && {
      list: groups.lookedUp.groups.length > 0 ? groups.lookedUp.hash : undefined,
      notMemberOf: [],
      email: sanitizeKey(actorOf(identity)),
      settings: groups.settings,
    },
    rolesSince: ruleRoles && Object.fromEntries(ruleRoles.map((role) => [role, at.toISOString()])),
    firstSeenAt: at,
    lastSeenAt: at,
  }))
  const list = visits.findLast(({ groups }) => groups?.lookedUp.groups.length)?.groups?.lookedUp
  // The list is stored by the same statement, which saves a round trip.
  const storeList = db.$with('list', {})
    .as(sql`insert into ${groupLists} select ${list?.hash ?? ''}, ${JSON.stringify(list?.groups ?? [])}::text::jsonb
    where ${list !== undefined} and not exists (select from ${groupLists} where hash = ${list?.hash ?? ''})`)
  await db
    .with(storeList)
    .insert(people)
    .values(rows)
    .onConflictDoUpdate({
      target: people.subject,
      set: {
        actor: sql`excluded.actor`,
        searchText: sql`excluded.search_text`,
        identity: sql`excluded.identity`,
        groups: sql`case when excluded.group_lookup is null then ${people.groups} else excluded.groups end`,
        groupLookup: sql`coalesce(excluded.group_lookup, ${people.groupLookup})`,
        rolesSince: sql`case when excluded.roles_since is null then ${people.rolesSince} else (
          select jsonb_object_agg(key, coalesce(${people.rolesSince} -> key, value)) from jsonb_each(excluded.roles_since)) end`,
        lastSeenAt: sql`excluded.last_seen_at`,
      },
      setWhere: sql`excluded.last_seen_at >= ${people.lastSeenAt}`,
    })
}

/** If a name was offboarded before anybody had signed in with it, its first account counts as offboarded. */
async function carryOverOffboardings(db: Db, visits: readonly Visit[]): Promise<void> {
  const namesOf = ({ identity }: Visit): string[] =>
    [...subjectsOf(identity), actorOf(identity)].map(sanitizeKey)
  const offboardings = await db
    .delete(offboardedNames)
    .where(inArray(offboardedNames.name, visits.flatMap(namesOf)))
    .returning()
  for (const { name, at } of offboardings) {
    const subjects = visits.filter((visit) => namesOf(visit).includes(name)).map(keyOf)
    await db
      .update(people)
      .set({ offboardedAt: at, returnedAt: null })
      .where(inArray(people.subject, subjects))
  }
}

/**
 * `returnedAt` is the time of this write and not of the visit. A review that was completed while the visit
 * waited in the write buffer has not shown the return.
 */
async function markReturns(db: Db, visits: readonly Visit[], now: Date): Promise<Return[]> {
  const { subject, identity, lastSeenAt, offboardedAt } = people
  const rows = await db
    .update(people)
    .set({ returnedAt: sql`greatest(${lastSeenAt}, ${now.toISOString()}::timestamptz)` })
    .where(and(inArray(subject, visits.map(keyOf)), gt(lastSeenAt, offboardedAt), not(HAS_RECORDED_RETURN)))
    .returning({ identity, at: lastSeenAt, offboardedAt })
  return rows.map((row) => ({ ...row, offboardedAt: row.offboardedAt ?? row.at }))
}

const keyOf = ({ identity }: Visit): string => sanitizeKey(identity.subject)
