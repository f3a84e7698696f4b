import { and, eq, inArray, type SQL } from 'drizzle-orm'
import { lowerAscii } from '../../iap/email'
import { displayNameOf } from '../../iap/identity'
import type { PersonName } from '../../iap/person-name'
import type { HeldGrant } from '../../policy/evaluate/decide'
import { grantLimitInWords } from '../../policy/model/duration'
import { directGrantLimit } from '../../policy/model/policy'
import { invalidRequest, Refusal } from '../../refusal'
import { asPerson, asRole, asTime, phrase, toText } from '../../util/phrase'
import { sanitize, sanitizeKey } from '../db/sanitize'
import { grants } from '../db/schema'
import type { UnitOfWork } from '../db/unit-of-work'
import { actorOf, type EventDetail } from '../model/audit-event'
import type { Grant } from '../model/grant'
import { RefusedChange, type Attempt } from '../model/refused-change'
import { findDisplayNames } from '../people/display-names'
import { aliasesOf } from '../people/people'
import { confirmActorRole } from './actor-role'
import { checkExclusiveRoles } from './exclusive-roles'
import { findActiveGrant, GRANT_FIELDS, isActiveAt, toGrant, type StoredGrant } from './grant-queries'

export interface NewGrant {
  to: PersonName
  role: string
  reason: string
  expiresAt: Date | null
}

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

/** `holderAliases` are the emails and subjects of the accounts that have the grant's name. */
export async function createGrant(
  unit: UnitOfWork,
  newGrant: NewGrant,
  holderAliases: readonly string[],
): Promise<Grant> {
  const { db, now } = unit
  const by = unit.actor.identity
  const { to, role, reason, expiresAt } = newGrant
  const parentGrant = await confirmActorRole(unit, 'admin', toGrantAttempt(newGrant))
  checkDirectGrantLimit(unit, newGrant)
  const column = 'email' in to ? grants.email : grants.subject
  const target = principalOf(newGrant)
  if (aliasesOf(by).some((alias) => holderAliases.includes(alias))) {
    throw new RefusedChange(toGrantAttempt(newGrant), 'forbidden', {
      detail: 'Nobody can grant a role to themselves.',
      nextStep: 'Another admin must grant it.',
    })
  }

  if (parentGrant) checkParentGrant(parentGrant, newGrant)
  if ((await db.$count(grants, and(eq(column, target), eq(grants.role, role), isActiveAt(now)))) > 0) {
    const name = (await findDisplayNames(db, [target])).get(target) ?? target
    const detail = phrase`${asPerson(name)} already has an active grant of the role ${asRole(role)}.`
    throw new Refusal('conflict', { detail, nextStep: 'To change the grant, revoke it first.' })
  }
  await checkExclusiveRoles(unit.policy, role, 'grant', () => unit.readHolders(target))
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
  const detail = phrase`The policy allows the role ${asRole(role)} to be granted ${grantLimitInWords(minutes)}.`
  if (minutes === 0) {
    throw new RefusedChange(toGrantAttempt(newGrant), 'forbidden', {
      detail,
      nextStep: 'The person must request the role themselves, at /access.',
    })
  }
  if (minutes !== null && (!expiresAt || +expiresAt > +now + minutes * 60_000)) {
    throw new RefusedChange(toGrantAttempt(newGrant), 'invalid_request', {
      detail,
      shown: { fields: { expiresAt: toText(detail) } },
    })
  }
}

/** Throws if the new grant would outlast the just-in-time grant of the admin who makes it. */
function checkParentGrant({ expiresAt }: HeldGrant, newGrant: NewGrant): void {
  if (newGrant.expiresAt && +newGrant.expiresAt <= Date.parse(expiresAt ?? '')) return
  throw new RefusedChange(toGrantAttempt(newGrant), 'forbidden', {
    detail: phrase`Your admin role is just-in-time and expires at ${asTime(expiresAt ?? '')}. A grant that you make must expire by then.`,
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
    await unit.db.insert(grants).values(row).returning(GRANT_FIELDS),
    extraDetail,
  )
  if (!grant) throw new Error('The grant was not stored.')
  return grant
}

export interface Revocation {
  reason?: string
  /** Whether the holder keeps the role in another way, which the notification then says. */
  isStillHeld?: boolean
}

/** The event has the reason as `revokeReason`, because its `reason` is the one that the grant was made for. */
export async function revokeGrant(
  unit: UnitOfWork,
  id: string,
  { reason, isStillHeld }: Revocation,
): Promise<Grant> {
  const detail: EventDetail = reason === undefined ? {} : { revokeReason: reason }
  const { holder, role } = await findActiveGrant(unit.db, id, unit.now)
  await confirmActorRole(unit, 'admin', { attempted: 'revoke', target: holder, detail: { role } })
  const [grant] = await endGrants(unit, eq(grants.id, id), detail)
  if (!grant) throw new Error('The grant was not revoked.')
  unit.notify({ kind: 'revoked', by: displayNameOf(unit.actor.identity), grant, reason, isStillHeld })
  return grant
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
    .returning(GRANT_FIELDS)
  const ended = recordGrantEvents(unit, 'grant.revoked', rows, extraDetail)
  const parentIds = ended.filter(({ isBorrowed }) => isBorrowed).map(({ id }) => id)
  if (parentIds.length > 0) {
    await endGrants(unit, inArray(grants.borrowedFrom, parentIds), {
      cause: 'The just-in-time role of the admin who made this grant has ended.',
    })
  }
  return ended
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
