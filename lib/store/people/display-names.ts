// Events and grants store a subject where they have no verified email. Pages and chat show a name instead.
import { inArray, or, sql } from 'drizzle-orm'
import { displayNameOf, isSubject, labelOf, type Identity } from '../../iap/identity'
import type { Db } from '../db/driver'
import { people } from '../db/schema'
import type { Grant } from '../model/grant'

/** Maps each of the names that is a known person's subject or workforce principal to a name for that person. */
export async function findDisplayNames(
  db: Db,
  names: readonly string[],
  nameOf: (identity: Identity) => string = labelOf,
): Promise<Map<string, string>> {
  const subjects = new Set(names.filter(isSubject))
  const found = new Map<string, string>()
  if (subjects.size === 0) return found
  const rows = await db
    .select({ subject: people.subject, identity: people.identity })
    .from(people)
    .where(
      or(
        inArray(people.subject, [...subjects]),
        inArray(sql`${people.identity} ->> 'principal'`, [...subjects]),
      ),
    )
    .orderBy(people.lastSeenAt)
  for (const { subject, identity } of rows) {
    const { principal } = identity
    const name = nameOf(identity)
    if (subjects.has(subject)) found.set(subject, name)
    if (principal && principal !== name && subjects.has(principal)) found.set(principal, name)
  }
  return found
}

/** A program may look a person up by `holder`, so it never gets an unverified name. */
export async function withHolderNames(db: Db, grants: readonly Grant[]): Promise<Grant[]> {
  const holders = grants.map(({ holder }) => holder)
  const names = await findDisplayNames(db, holders, displayNameOf)
  return grants.map((grant) => ({ ...grant, holder: names.get(grant.holder) ?? grant.holder }))
}
