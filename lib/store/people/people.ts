import { and, desc, gt, sql, type SQL } from 'drizzle-orm'
import { lowerAscii } from '../../iap/email'
import { isSubject, subjectsOf, type Identity } from '../../iap/identity'
import { toSearchWords } from '../../util/search'
import type { Db } from '../db/driver'
import { afterCursor, toResultPage, type ResultPage, type Paging } from '../db/paging'
import { sanitizeKey } from '../db/sanitize'
import { IS_BREAK_GLASS, people } from '../db/schema'
import { actorOf } from '../model/audit-event'
import type { StoredGroupLookup } from '../model/visit'
import { readEmailPeriods, type EmailPeriod } from './email-history'
import { personHasWord } from './search'

const BATCH_SIZE = 200

/** A person as they were at their last visit. */
export interface KnownPerson {
  /** The subject as it is stored, which is truncated if it is very long. */
  subject: string
  identity: Identity
  groups: readonly string[]
  groupLookup: StoredGroupLookup | null
  firstSeenAt: Date
  lastSeenAt: Date
  /** Whether the person has been offboarded since that visit. */
  isOffboarded: boolean
  /** When the person signed in again after their last offboarding. Null if they have not, or had none. */
  returnedAt: Date | null
  /** Whether they have done so, and nobody has granted them a role since. */
  hasReturned: boolean
  rolesUsedAt: ReadonlyMap<string, string>
  rolesSince: ReadonlyMap<string, string>
}

/** Earlier releases keep the return from a previous offboarding, so its time is checked too. */
export const HAS_RECORDED_RETURN: SQL = sql`coalesce(${people.returnedAt} > ${people.offboardedAt}, false)`
/** Only a release that does not record returns can store a visit after an offboarding without one. */
const RETURNED_AT = sql`case when ${HAS_RECORDED_RETURN} then ${people.returnedAt}
  when ${people.lastSeenAt} > ${people.offboardedAt} then ${people.lastSeenAt} end`

const toMap = (times: Record<string, string>): Map<string, string> => new Map(Object.entries(times))

const PERSON_COLUMNS = {
  subject: people.subject,
  identity: people.identity,
  groups: people.groups,
  groupLookup: people.groupLookup,
  firstSeenAt: people.firstSeenAt,
  lastSeenAt: people.lastSeenAt,
  isOffboarded: sql<boolean>`${people.offboardedAt} is not null and ${RETURNED_AT} is null`,
  returnedAt: sql<Date | null>`${RETURNED_AT}`.mapWith(people.returnedAt),
  hasReturned: sql<boolean>`${RETURNED_AT} is not null and not exists (select from grants
    where coalesce(grants.email, grants.subject) in (people.subject, people.actor, people.identity ->> 'principal')
    and grants.created_at > ${RETURNED_AT} and ${IS_BREAK_GLASS} is not true)`,
  rolesUsedAt: sql`coalesce(${people.rolesUsedAt}, '{}')`.mapWith(toMap),
  rolesSince: sql`coalesce(${people.rolesSince}, '{}')`.mapWith(toMap),
}

export async function listPeople(
  db: Db,
  search: string | undefined,
  paging: Paging,
): Promise<ResultPage<KnownPerson>> {
  const { subject, lastSeenAt } = people
  const rows = await db
    .select(PERSON_COLUMNS)
    .from(people)
    .where(
      and(
        afterCursor(paging.cursor, lastSeenAt, subject, /^[^\0]+$/),
        ...toSearchWords(search).map(personHasWord),
      ),
    )
    .orderBy(desc(lastSeenAt), desc(subject))
    .limit(paging.limit + 1)
  return toResultPage(rows, paging.limit, (row) => [row.lastSeenAt, row.subject])
}

/**
 * Reads one batch of people in order of subject. A visit does not change that order, so a caller that reads
 * all batches gets nobody twice and skips nobody.
 */
export async function readPeopleAfter(db: Db, afterSubject: string): Promise<ResultPage<KnownPerson>> {
  const { subject } = people
  const items = await db
    .select(PERSON_COLUMNS)
    .from(people)
    .where(gt(subject, afterSubject))
    .orderBy(subject)
    .limit(BATCH_SIZE)
  return { items, next: items[BATCH_SIZE - 1]?.subject ?? null }
}

/** Returns everybody last seen with one of these verified emails, subjects or workforce principals, latest first. */
export function findPeople(db: Db, names: readonly string[]): Promise<KnownPerson[]> {
  const anyOf = (keys: string[]): SQL => sql`any(${sql.param(keys.map(sanitizeKey))}::text[])`
  const { subject, actor, identity, lastSeenAt } = people
  return db
    .select(PERSON_COLUMNS)
    .from(people)
    .where(
      sql`${subject} = ${anyOf([...names])} or ${actor} = ${anyOf(names.map(lowerAscii))}
        or ${identity} ->> 'principal' = ${anyOf([...names])}`,
    )
    .orderBy(desc(lastSeenAt))
}

/**
 * Returns a name together with the emails, subjects and workforce principals of the accounts that have it.
 */
export async function findKnownAliases(db: Db, name: string): Promise<string[]> {
  const aliases = (await findPeople(db, [name])).flatMap(({ identity }) => [
    ...subjectsOf(identity),
    actorOf(identity),
  ])
  return [...new Set([name, lowerAscii(name), ...aliases].map(sanitizeKey))]
}

/** The person whom an email, subject or workforce principal currently names. */
export interface ResolvedPrincipal {
  accounts: KnownPerson[]
  /** The person's subjects and workforce principals. Unlike an email, these never pass to somebody else. */
  subjects: string[]
  emailPeriods: EmailPeriod[]
  /** The name that was resolved, if it is an email. */
  email: string | null
  /** Every subject and email under which the person may have been given a grant. */
  names: string[]
}

export async function resolvePrincipal(db: Db, name: string): Promise<ResolvedPrincipal> {
  return toPrincipal(db, name, await findPeople(db, [name]))
}

/** Like `resolvePrincipal`, but leaves out an account whose email has since passed to another account. */
export async function resolveCurrentHolders(db: Db, name: string): Promise<ResolvedPrincipal> {
  const { accounts, emailPeriods, email } = await resolvePrincipal(db, name)
  const hasEmailNow = ({ subject }: KnownPerson): boolean =>
    emailPeriods.some(
      (period) => period.subject === subject && period.email === email && period.to === Infinity,
    )
  return toPrincipal(db, name, email === null ? accounts : accounts.filter(hasEmailNow))
}

async function toPrincipal(db: Db, name: string, accounts: KnownPerson[]): Promise<ResolvedPrincipal> {
  const isEmail = name.includes('@') && !isSubject(name)
  const email = isEmail ? sanitizeKey(lowerAscii(name)) : null
  const accountSubjects = accounts.flatMap(({ identity }) => subjectsOf(identity))
  const subjects = [...new Set((isEmail ? accountSubjects : [name, ...accountSubjects]).map(sanitizeKey))]
  const emailPeriods = (await readEmailPeriods(db, subjects)).filter(
    (period) => !subjects.includes(period.email),
  )
  const emails = [
    ...emailPeriods.map((period) => period.email),
    ...(await listUnverifiedEmails(db, accounts)),
  ]
  const names = [...new Set([...(email ? [email] : []), ...subjects, ...emails])]
  return { accounts, subjects, emailPeriods, email, names }
}

/** Anybody can claim an unverified email, so one that another account has verified is left out. */
async function listUnverifiedEmails(db: Db, accounts: readonly KnownPerson[]): Promise<string[]> {
  const emails = accounts.flatMap(({ identity: { email, emailVerified } }) =>
    email === null || emailVerified ? [] : sanitizeKey(lowerAscii(email)),
  )
  const owners = emails.length > 0 ? await findPeople(db, emails) : []
  return emails.filter(
    (email) => !isSubject(email) && !owners.some(({ identity }) => actorOf(identity) === email),
  )
}

/**
 * Returns an identity's subjects and email, to tell whether two identities are the same person. The email
 * counts here even if it is unverified.
 */
export function aliasesOf(identity: Identity): string[] {
  return [...subjectsOf(identity), ...(identity.email === null ? [] : [lowerAscii(identity.email)])].map(
    sanitizeKey,
  )
}
