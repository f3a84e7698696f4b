import type { HeldGrant } from '../../policy/evaluate/decide'
import { holdsRole } from '../../policy/evaluate/held-roles'
import { findJustInTimeGrant } from '../../policy/evaluate/request-eligibility'
import { asRole, phrase } from '../../util/phrase'
import type { UnitOfWork } from '../db/unit-of-work'
import { RefusedChange, type Attempt } from '../model/refused-change'

/**
 * Throws unless the actor still holds the role. The request's own role check read the grant cache, and so may
 * have missed a revocation. If they hold the role only just in time, returns the grant that gives it.
 */
export async function confirmActorRole(
  { policy, actor, withGrants }: UnitOfWork,
  role: string,
  attempt: Attempt,
): Promise<HeldGrant | undefined> {
  if (holdsRole(policy, { ...actor, grants: [] }, role)) return undefined
  const person = await withGrants(actor)
  if (holdsRole(policy, person, role)) return findJustInTimeGrant(policy, person, role)
  throw new RefusedChange(attempt, 'forbidden', {
    detail: phrase`You no longer hold the role ${asRole(role)}.`,
  })
}
