import { and, arrayOverlaps, eq, inArray, sql } from 'drizzle-orm'
import { displayNameOf } from '../iap/identity'
import { lock } from './db/clock'
import { sanitizeKey } from './db/sanitize'
import { grants, offboardedNames, people, requests } from './db/schema'
import type { UnitOfWork } from './db/unit-of-work'
import { confirmActorRole } from './grants/actor-role'
import { listGrantsOfPrincipal } from './grants/grant-queries'
import { endGrants } from './grants/grants'
import type { RequestDecision } from './model/access-request'
import { RefusedChange } from './model/refused-change'
import { resolveCurrentHolders } from './people/people'
import { rejectPendingRequests } from './requests/request-lifecycle'
import { isPending, withDecisions } from './requests/request-queries'

export interface Offboarding {
  /** An email, a subject or a workforce principal. */
  name: string
  reason: string
}

export interface OffboardingResult {
  revoked: number
  closed: number
  approvalsWithdrawn: number
}

/**
 * Revokes a person's grants, rejects their pending access requests, and withdraws their approvals of other
 * people's. It does not lock them out: the policy's rules still apply to them.
 */
export async function offboard(unit: UnitOfWork, { name, reason }: Offboarding): Promise<OffboardingResult> {
  const { db, actor, now } = unit
  const principal = await resolveCurrentHolders(db, name)
  const { accounts, subjects, email, names: principals } = principal
  const [latestAccount] = accounts
  const target = email ?? latestAccount?.subject ?? name
  const attempt = { attempted: 'offboard', target } as const
  const isByJustInTimeAdmin = (await confirmActorRole(unit, 'admin', attempt)) !== undefined

  // Requests are locked before grants, as earlier releases do. An approval that one of those is making has then
  // either made its grant already, or never will.
  const closed = await rejectPendingRequests(unit, subjects, 'The requester was offboarded.')
  const approvalsWithdrawn = await withdrawApprovals(unit, subjects, principals)
  if (isByJustInTimeAdmin && closed + approvalsWithdrawn > 0) {
    throw new RefusedChange(attempt, 'forbidden', {
      detail:
        'Offboarding this person would change a pending request, and you cannot do that with a just-in-time role.',
      nextStep: 'You can revoke their grants. An admin whose role is not just-in-time must offboard them.',
    })
  }

  await lock(db, 'grants')
  const grantIds = (await listGrantsOfPrincipal(db, principal, now)).map(({ id }) => id)
  const revokedGrants = await endGrants(unit, sql`${grants.id} = any(${sql.param(grantIds)}::uuid[])`, {
    cause: 'The holder was offboarded.',
  })

  if (latestAccount) {
    // An earlier release dates a visit by its own clock, which may be ahead.
    const lastSeenAt = sql`least(${people.lastSeenAt}, ${now.toISOString()})`
    await db
      .update(people)
      .set({ offboardedAt: now, returnedAt: null, lastSeenAt })
      .where(inArray(people.subject, subjects))
  } else await db.insert(offboardedNames).values({ name: sanitizeKey(target), at: now })
  unit.invalidateGrantCache()

  const counts = { revoked: revokedGrants.length, closed, approvalsWithdrawn }
  const displayName = latestAccount ? displayNameOf(latestAccount.identity) : name
  unit.recordEvent('iap:person.offboarded', target, { reason, ...counts, name: displayName })
  unit.notify({
    kind: 'offboarded',
    by: displayNameOf(actor.identity),
    name: displayName,
    principals,
    reason,
    ...counts,
  })
  return counts
}

/**
 * Removes the person's approvals from the requests that are still pending, and returns how many there were.
 * The audit trail keeps the approvals, and the person cannot approve those requests again.
 */
async function withdrawApprovals(
  { db, now }: UnitOfWork,
  subjects: readonly string[],
  principals: readonly string[],
): Promise<number> {
  if (subjects.length === 0) return 0
  const rows = await db
    .select()
    .from(requests)
    .where(and(isPending(now), arrayOverlaps(requests.involved, [...subjects])))
    .orderBy(requests.id)
    .for('update')
  const isTheirs = ({ by }: RequestDecision): boolean => principals.includes(by)
  const approvedRows = rows.filter(({ decisions }) => decisions.some(isTheirs))
  for (const row of approvedRows) {
    const otherDecisions = row.decisions.filter((decision) => !isTheirs(decision))
    await db.update(requests).set(withDecisions(row, otherDecisions)).where(eq(requests.id, row.id))
  }
  return approvedRows.length
}
