import type { HeldGrant } from '../../policy/evaluate/decide'
import { holdsRole } from '../../policy/evaluate/held-roles'
import { findJustInTimeGrant } from '../../policy/evaluate/request-eligibility'
import type { UnitOfWork } from '../db/unit-of-work'
import { RefusedChange, type Attempt } from '../model/refused-change'

/**
 * Throws unless the actor still holds the role. The request's own role check read the grant cache, and so may
 * have missed a revocation. If they hold the role only just in time, returns the grant that gives it.
 */
export function confirmActorRole(
  { policy, actor }: UnitOfWork,
  role: string,
  attempt: Attempt,
): HeldGrant | undefined {
  if (holdsRole(policy, actor, role)) return findJustInTimeGrant(policy, actor, role)
  throw new RefusedChange(attempt, 'forbidden', { detail: `You no longer hold the role ${role}.` })
}
