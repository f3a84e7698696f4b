import { and, desc, eq, gt, inArray, isNull, or, sql, type SQL } from 'drizzle-orm'
import { lowerAscii } from '../../iap/email'
import { displayNameOf } from '../../iap/identity'
import type { HeldGrant } from '../../policy/evaluate/decide'
import { grantLimitInWords } from '../../policy/model/duration'
import { directGrantLimit } from '../../policy/model/policy'
import { invalidRequest, Refusal } from '../../refusal'
import type { Db } from '../db/driver'
import { afterCursor, toResultPage, UUID, type ResultPage, type Paging } from '../db/paging'
import { sanitize, sanitizeKey } from '../db/sanitize'
import { grants } from '../db/schema'
import type { UnitOfWork } from '../db/unit-of-work'
import { actorOf, type EventDetail } from '../model/audit-event'
import type { Grant } from '../model/grant'
import { RefusedChange, type Attempt } from '../model/refused-change'
import { aliasesOf, findKnownAliases, type ResolvedPrincipal } from '../people/people'
import { confirmActorRole } from './actor-role'

export interface NewGrant {
  to: { email: string } | { subject: string }
  role: string
  reason: string
  expiresAt: Date | null
}

type StoredGrant = typeof grants.$inferSelect

/** Returns the email or subject under which a new grant is stored. */
export function principalOf({ to }: Pick<NewGrant, 'to'>): string {
  return 'email' in to ? lowerAscii(to.email) : to.subject
}

/** Describes a new grant for the audit event that records its refusal. */
function toGrantAttempt(newGrant: NewGrant): Attempt {
  const { role, reason, expiresAt } = newGrant
  return {
    attempted: 'grant',
    target: principalOf(newGrant),
    detail: { role, reason, expiresAt: expiresAt?.toISOString() ?? null },
  }
}

export async function createGrant(unit: UnitOfWork, newGrant: NewGrant): Promise<Grant> {
  const { db, now } = unit
  const by = unit.actor.identity
  const { to, role, reason, expiresAt } = newGrant
  const parentGrant = confirmActorRole(unit, 'admin', toGrantAttempt(newGrant))
  checkDirectGrantLimit(unit, newGrant)
  const column = 'email' in to ? grants.email : grants.subject
  const target = principalOf(newGrant)
  const holderAliases = await findKnownAliases(db, target)
  if (aliasesOf(by).some((alias) => holderAliases.includes(alias))) {
    throw new RefusedChange(toGrantAttempt(newGrant), 'forbidden', {
      detail: 'Nobody can grant a role to themselves.',
      nextStep: 'Another admin must grant it.',
    })
  }

  if (parentGrant) checkParentGrant(parentGrant, newGrant)
  // An earlier release orders its grants by this lock alone.
  await lockGrants(db)
  if ((await db.$count(grants, and(eq(column, target), eq(grants.role, role), isActiveAt(now)))) > 0) {
    const detail = `${target} already has an active grant of the role ${role}.`
    throw new Refusal('conflict', { detail, nextStep: 'To change the grant, revoke it first.' })
  }
  const holder = 'email' in to ? { email: target } : { subject: target }
  const grant = await insertGrant(unit, {
    ...holder,
    role,
    reason,
    expiresAt,
    borrowedFrom: parentGrant?.id,
    grantedBy: actorOf(by),
  })
  unit.notify({ kind: 'granted', by: displayNameOf(by), grant })
  return grant
}

function checkDirectGrantLimit({ policy, now }: UnitOfWork, newGrant: NewGrant): void {
  const { role, expiresAt } = newGrant
  if (expiresAt && expiresAt <= now) throw invalidRequest({ expiresAt: 'Choose a time in the future.' })
  const minutes = directGrantLimit(policy, role)
  const detail = `The policy allows the role ${role} to be granted ${grantLimitInWords(minutes)}.`
  if (minutes === 0) {
    throw new RefusedChange(toGrantAttempt(newGrant), 'forbidden', {
      detail,
      nextStep: 'The person must request the role themselves, at /access.',
    })
  }
  if (minutes !== null && (!expiresAt || +expiresAt > +now + minutes * 60_000)) {
    throw new RefusedChange(toGrantAttempt(newGrant), 'invalid_request', {
      detail,
      shown: { fields: { expiresAt: detail } },
    })
  }
}

/** Throws if the new grant would outlast the just-in-time grant of the admin who makes it. */
function checkParentGrant({ expiresAt }: HeldGrant, newGrant: NewGrant): void {
  if (newGrant.expiresAt && +newGrant.expiresAt <= Date.parse(expiresAt ?? '')) return
  throw new RefusedChange(toGrantAttempt(newGrant), 'forbidden', {
    detail: `Your admin role is just-in-time and expires at ${expiresAt}. A grant that you make must expire by then.`,
    nextStep: 'Choose an earlier expiry, or contact an admin whose role is not just-in-time.',
  })
}

/** Stores a grant and records its audit event. The caller must have checked that the grant is allowed. */
export async function insertGrant(
  unit: UnitOfWork,
  values: Omit<typeof grants.$inferInsert, 'createdAt'>,
  extraDetail: EventDetail = {},
): Promise<Grant> {
  const row = {
    ...values,
    reason: sanitize(values.reason),
    grantedBy: sanitizeKey(values.grantedBy),
    createdAt: unit.now,
  }
  const [grant] = recordGrantEvents(
    unit,
    'grant.created',
    await unit.db.insert(grants).values(row).returning(),
    extraDetail,
  )
  if (!grant) throw new Error('The grant was not stored.')
  return grant
}

/** The event has the reason as `revokeReason`, because its `reason` is the one that the grant was made for. */
export async function revokeGrant(unit: UnitOfWork, id: string, reason?: string): Promise<Grant> {
  const detail: EventDetail = reason === undefined ? {} : { revokeReason: reason }
  const [grant] = UUID.test(id) ? await endGrants(unit, eq(grants.id, id), detail) : []
  if (!grant) throw noSuchGrant()
  // The refusal needs the grant's holder. It rolls the revocation back.
  confirmActorRole(unit, 'admin', { attempted: 'revoke', target: grant.holder, detail: { role: grant.role } })
  unit.notify({ kind: 'revoked', by: displayNameOf(unit.actor.identity), grant, reason })
  return grant
}

export function noSuchGrant(): Refusal {
  return new Refusal('not_found', { detail: 'There is no such active grant.', nextStep: 'Reload the list.' })
}

/**
 * Revokes the active grants that match the condition, and recursively every grant whose parent grant is among
 * them. Returns only the grants that matched.
 */
export async function endGrants(
  unit: UnitOfWork,
  condition: SQL | undefined,
  extraDetail: EventDetail = {},
): Promise<Grant[]> {
  const { db, now } = unit
  const rows = await db
    .update(grants)
    .set({ revokedAt: now })
    .where(and(condition, isActiveAt(now)))
    .returning()
  const ended = recordGrantEvents(unit, 'grant.revoked', rows, extraDetail)
  const parentIds = ended.filter(({ isBorrowed }) => isBorrowed).map(({ id }) => id)
  if (parentIds.length > 0) {
    await endGrants(unit, inArray(grants.borrowedFrom, parentIds), {
      cause: 'The just-in-time role of the admin who made this grant has ended.',
    })
  }
  return ended
}

/** Returns up to `limit` latest grants for each email or subject, active or not, newest first. */
export async function listGrantsByHolders(
  db: Db,
  principals: readonly string[],
  limit: number,
): Promise<Grant[]> {
  if (principals.length === 0) return []
  const latest = sql`(select latest.id from unnest(${sql.param(principals)}::text[]) name, lateral (
    select id from grants where coalesce(email, subject) = name order by created_at desc limit ${limit}) latest)`
  const rows = await db
    .select()
    .from(grants)
    .where(sql`${grants.id} = any(array${latest})`)
    .orderBy(desc(grants.createdAt))
  return rows.map(toGrant)
}

/**
 * Returns a person's latest grants, under their subjects and every email that they have had. A grant to an
 * email is theirs if it was made while they had that email. If they still have the email, so is a grant that
 * was made earlier and was still active when their email period began.
 */
export async function listGrantsOfPrincipal(
  db: Db,
  { subjects, emailPeriods, email: principalEmail }: ResolvedPrincipal,
  limit: number,
): Promise<Grant[]> {
  const principals = new Set([
    ...subjects,
    ...emailPeriods.map((period) => period.email),
    ...(principalEmail ? [principalEmail] : []),
  ])
  return (await listGrantsByHolders(db, [...principals], limit)).filter(
    ({ email, createdAt, revokedAt, expiresAt }) => {
      const start = Date.parse(createdAt)
      const end = Date.parse(revokedAt ?? expiresAt ?? '') || Infinity
      const periods = emailPeriods.filter((period) => period.email === email)
      return (
        periods.length === 0 ||
        periods.some(({ from, to }) => start < to && (to === Infinity ? end : start) >= from)
      )
    },
  )
}

export async function listGrants(db: Db, { cursor, limit }: Paging, now: Date): Promise<ResultPage<Grant>> {
  const rows = await db
    .select()
    .from(grants)
    .where(and(isActiveAt(now), afterCursor(cursor, grants.createdAt, grants.id, UUID)))
    .orderBy(desc(grants.createdAt), desc(grants.id))
    .limit(limit + 1)
  const { items, next } = toResultPage(rows, limit, (row) => [row.createdAt, row.id])
  return { items: items.map(toGrant), next }
}

export function isActiveAt(now: Date): SQL | undefined {
  return and(isNull(grants.revokedAt), or(isNull(grants.expiresAt), gt(grants.expiresAt, now)))
}

/**
 * Takes the lock that a trigger takes on every write to the grants table. Taking it early also protects the
 * reads that come before the write.
 */
export async function lockGrants(db: Db): Promise<void> {
  await db.execute(sql`select pg_advisory_xact_lock(hashtext('iap-admin grants'))`)
}

/** Records one audit event for each row, and returns the rows as grants. */
function recordGrantEvents(
  { recordEvent, invalidateGrantCache }: UnitOfWork,
  action: 'grant.created' | 'grant.revoked',
  rows: StoredGrant[],
  extraDetail: EventDetail,
): Grant[] {
  invalidateGrantCache()
  return rows.map(toGrant).map((grant) => {
    const { id, holder, role, reason, expiresAt, isBorrowed } = grant
    recordEvent(action, holder, {
      grantId: id,
      role,
      reason,
      expiresAt,
      ...(isBorrowed && { isBorrowed }),
      ...extraDetail,
    })
    return grant
  })
}

export function toGrant(row: StoredGrant): Grant {
  const { id, email, subject, role, reason, grantedBy } = row
  return {
    ...{ id, email, subject, role, reason, grantedBy },
    createdAt: row.createdAt.toISOString(),
    expiresAt: row.expiresAt?.toISOString() ?? null,
    holder: row.holderName ?? email ?? subject ?? '',
    isBorrowed: (row.requestId ?? row.borrowedFrom) !== null,
    revokedAt: row.revokedAt?.toISOString() ?? null,
  }
}
