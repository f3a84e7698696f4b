import { and, desc, eq, gt, isNull, or, sql, type SQL } from 'drizzle-orm'
import { lowerAscii } from '../iap/address'
import { Refusal } from '../refusal'
import type { Change } from './change'
import type { Db } from './driver'
import { actorOf } from './events'
import { afterCursor, pageOf, UUID, type Page, type Paging } from './paging'
import { aliasesOf, namesOf } from './people'
import { grants } from './schema'
import { storable, storableKey } from './storable'

/** Given to an address or to a subject: the other is null. */
export interface Grant {
  id: string
  email: string | null
  subject: string | null
  role: string
  reason: string
  grantedBy: string
  createdAt: string
  expiresAt: string | null
}

export interface GrantRequest {
  to: { email: string } | { subject: string }
  role: string
  reason: string
  expiresAt: Date | null
}

type Row = typeof grants.$inferSelect

export async function createGrant(
  change: Change,
  { to, role, reason, expiresAt }: GrantRequest,
): Promise<Grant> {
  const { db, by, now } = change
  const [column, target] = 'email' in to ? [grants.email, lowerAscii(to.email)] : [grants.subject, to.subject]
  const names = await namesOf(db, target)
  if (aliasesOf(by).some((alias) => names.includes(alias))) {
    throw new Refusal('forbidden', {
      detail: 'Nobody may grant a role to themselves.',
      nextStep: 'Ask another admin.',
      logged: { actor: actorOf(by), role },
    })
  }

  // No unique index can say "not yet expired", so rivals take turns instead.
  await lockGrants(db)
  if ((await db.$count(grants, and(eq(column, target), eq(grants.role, role), inForce(now)))) > 0) {
    const detail = `${target} has a grant of ${role} already.`
    throw new Refusal('conflict', { detail, nextStep: 'To change it, revoke it first.' })
  }
  const holder = 'email' in to ? { email: target } : { subject: target }
  return insertGrant(change, { ...holder, role, reason, expiresAt, grantedBy: actorOf(by) })
}

export async function insertGrant(
  change: Change,
  values: Omit<typeof grants.$inferInsert, 'createdAt'>,
): Promise<Grant> {
  const row = {
    ...values,
    reason: storable(values.reason),
    grantedBy: storableKey(values.grantedBy),
    createdAt: change.now,
  }
  const [grant] = recorded(change, 'grant.created', await change.db.insert(grants).values(row).returning())
  if (!grant) throw new Error('The grant was not stored.')
  return grant
}

export async function revokeGrant(change: Change, id: string): Promise<Grant> {
  const [grant] = UUID.test(id) ? await endGrants(change, eq(grants.id, id)) : []
  if (grant) return grant
  throw new Refusal('not_found', { detail: 'No such grant is in force.', nextStep: 'Reload the list.' })
}

export async function endGrants(change: Change, which: SQL | undefined): Promise<Grant[]> {
  const { db, now } = change
  const rows = await db
    .update(grants)
    .set({ revokedAt: now })
    .where(and(which, inForce(now)))
    .returning()
  return recorded(change, 'grant.revoked', rows)
}

export async function listGrants(db: Db, { cursor, limit }: Paging, now: Date): Promise<Page<Grant>> {
  const rows = await db
    .select()
    .from(grants)
    .where(and(inForce(now), afterCursor(cursor, grants.createdAt, grants.id, UUID)))
    .orderBy(desc(grants.createdAt), desc(grants.id))
    .limit(limit + 1)
  const { items, next } = pageOf(rows, limit, (row) => [row.createdAt, row.id])
  return { items: items.map(toGrant), next }
}

export function inForce(now: Date): SQL | undefined {
  return and(isNull(grants.revokedAt), or(isNull(grants.expiresAt), gt(grants.expiresAt, now)))
}

/** The lock that every write to the table takes anyway, taken early to cover what is read before it. */
export async function lockGrants(db: Db): Promise<void> {
  await db.execute(sql`select pg_advisory_xact_lock(hashtext('iap-admin grants'))`)
}

function recorded({ record }: Change, action: 'grant.created' | 'grant.revoked', rows: Row[]): Grant[] {
  return rows.map(toGrant).map((grant) => {
    const { id, email, subject, role, reason, expiresAt } = grant
    record(action, email ?? subject ?? '', { grantId: id, role, reason, expiresAt })
    return grant
  })
}

function toGrant({ id, email, subject, role, reason, grantedBy, createdAt, expiresAt }: Row): Grant {
  const times = { createdAt: createdAt.toISOString(), expiresAt: expiresAt?.toISOString() ?? null }
  return { id, email, subject, role, reason, grantedBy, ...times }
}
