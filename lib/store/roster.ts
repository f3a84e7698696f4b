// Joins people with their active grants and their history, which is all that an assessment needs. Whatever asks
// about somebody who is not the caller gets them from here, however they were named.
import { inArray, min, sql } from 'drizzle-orm'
import type { PersonAtLastVisit, ReviewTimes } from '../policy/analysis/person-entitlements'
import { NO_GROUPS, profileFromName, toHolder, type Holder } from '../policy/assess/profile'
import type { GroupSet } from '../policy/evaluate/decide'
import type { Db } from './db/driver'
import { sanitizeKey } from './db/sanitize'
import { groupLists, offboardedNames, useRecording } from './db/schema'
import { createGrantIndex } from './grants/grant-index'
import { listActiveGrants, listGrantsOfPrincipal } from './grants/grant-queries'
import { actorOf } from './model/audit-event'
import type { Grant } from './model/grant'
import { findDisplayNames, withHolderNames } from './people/display-names'
import { findSubjectsWithReusedEmail } from './people/email-history'
import { aliasesOf, resolvePrincipal, type KnownPerson, type ResolvedPrincipal } from './people/people'

/** Somebody who has signed in, as they were at their last visit, with the grants that are active now. */
export interface Account extends KnownPerson, Omit<PersonAtLastVisit, keyof KnownPerson> {
  grants: Grant[]
  unverifiedGrants: Grant[]
}

export interface Roster {
  /** The active grants. Each has its grantor's display name as `grantedBy`. */
  grants: Grant[]
  /** The emails and subjects that were offboarded without having signed in. */
  offboardedNames: ReadonlySet<string>
  times: ReviewTimes
  toAccount: (person: KnownPerson) => Account
}

export interface RosterScope {
  people: readonly KnownPerson[]
  /** Further emails and subjects, with which nobody may have signed in. */
  names?: readonly string[]
}

export interface RosterOptions {
  now: Date
  /** The current settings of the group lookup. */
  groupSettings: string
}

/** Reads what is stored about the people in the scope, or about everybody if it is null. */
export async function readRoster(
  db: Db,
  scope: RosterScope | null,
  { now, groupSettings }: RosterOptions,
): Promise<Roster> {
  const names = scope && [
    ...scope.people.flatMap(({ identity }) => aliasesOf(identity)),
    ...(scope.names ?? []).map(sanitizeKey),
  ]
  const activeGrants = await listActiveGrants(db, names, now)
  const grantors = await findDisplayNames(
    db,
    activeGrants.map(({ grantedBy }) => grantedBy),
  )
  for (const grant of activeGrants) grant.grantedBy = grantors.get(grant.grantedBy) ?? grant.grantedBy
  const index = createGrantIndex(() => +now, activeGrants)
  const reusers = await findSubjectsWithReusedEmail(
    db,
    scope?.people.map(({ subject }) => subject),
  )
  const leavers = await db
    .select({ name: offboardedNames.name })
    .from(offboardedNames)
    .where(names ? sql`${offboardedNames.name} = any(${sql.param(names)}::text[])` : undefined)
  const [recording] = await db.select({ since: min(useRecording.since) }).from(useRecording)
  const hashes = scope?.people.flatMap(({ groupLookup }) => groupLookup?.list ?? [])
  const lists =
    hashes?.length === 0
      ? []
      : await db
          .select()
          .from(groupLists)
          .where(hashes && inArray(groupLists.hash, [...new Set(hashes)]))
  const groupsByList = new Map(lists.map(({ hash, groups }) => [hash, new Set(groups)]))

  return {
    grants: activeGrants,
    offboardedNames: new Set(leavers.map(({ name }) => name)),
    times: { now: +now, useRecordedSince: recording?.since?.getTime() },
    toAccount: (person) => ({
      ...person,
      ...index.forIdentity(person.identity),
      absentGroups: findAbsentGroups(person, groupSettings, groupsByList),
      isEmailReused: reusers.has(person.subject),
    }),
  }
}

/** A group lookup for another email, or with other settings, does not show that the person is no member. */
function findAbsentGroups(
  { identity, groups, groupLookup }: KnownPerson,
  settings: string,
  groupsByList: Map<string, GroupSet>,
): GroupSet {
  if (groupLookup?.email !== sanitizeKey(actorOf(identity)) || groupLookup.settings !== settings) {
    return NO_GROUPS
  }
  let lookedUp = groupsByList.get(groupLookup.list ?? '')
  if (!lookedUp) {
    // An earlier release listed each person's other groups. People with the same lookups share a set, to save memory.
    const names = [...groups, ...(groupLookup.notMemberOf ?? [])].sort()
    const key = JSON.stringify(names)
    lookedUp = groupsByList.get(key) ?? new Set(names)
    groupsByList.set(key, lookedUp)
  }
  return { has: (group) => lookedUp.has(group) && !groups.includes(group) }
}

/** All that is known of one email, subject or workforce principal. An email can belong to several accounts. */
export interface PersonRecord extends ResolvedPrincipal {
  /** The name that was looked up, as it is stored. */
  name: string
  accounts: Account[]
  /** All of the person's active grants and their latest others, newest first. */
  grants: Grant[]
  /** The active grants to the name itself, which apply to an account that has not signed in yet. */
  grantsToName: Grant[]
  /** Whether the name was offboarded without anybody having signed in with it. */
  isNameOffboarded: boolean
  times: ReviewTimes
}

export async function readPerson(db: Db, givenName: string, options: RosterOptions): Promise<PersonRecord> {
  const principal = await resolvePrincipal(db, givenName)
  const name = principal.email ?? sanitizeKey(givenName)
  const roster = await readRoster(db, { people: principal.accounts, names: [name] }, options)
  return {
    ...principal,
    name,
    times: roster.times,
    accounts: principal.accounts.map(roster.toAccount),
    grants: await withHolderNames(db, await listGrantsOfPrincipal(db, principal, options.now)),
    grantsToName: roster.grants.filter(({ email, subject }) => (email ?? subject) === name),
    isNameOffboarded: roster.offboardedNames.has(name),
  }
}

/** Returns each account that has the name, or else the name itself. */
export function listHolders({ name, accounts, grantsToName: grants }: PersonRecord): Holder[] {
  if (accounts.length === 0) {
    return [{ name, profile: profileFromName(name, { assumesDomain: true }), grants, hasSignedIn: false }]
  }
  return accounts.map((account) => ({
    ...toHolder(account),
    ...(accounts.length > 1 && { name: `${name} (account ID ${account.subject})` }),
  }))
}
