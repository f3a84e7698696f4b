import { isRefusal } from '../../../refusal'
import type { Actor } from '../../../store/db/unit-of-work'
import { isRefusedChange, type Attempt } from '../../../store/model/refused-change'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getGrantsReliedOn } from '../../runtime/request-context'
import { getRuntime } from '../../runtime/runtime'

/**
 * Runs a change as the caller, and records an audit event if a `RefusedChange` stops it. The event cannot be
 * part of the change's own transaction, because that is rolled back. Any other 403 or 409 is recorded as
 * `ownAttempt`, if that is given.
 */
export async function makeChange<T>(
  { person }: EffectiveAccess,
  change: (by: Actor) => Promise<T>,
  ownAttempt?: Attempt,
): Promise<T> {
  const { policy, activity } = getRuntime()
  const { identity, groups, absentGroups } = person
  try {
    return await change({ identity, groups, absentGroups, policy })
  } catch (error) {
    if (!isRefusal(error)) throw error
    const isForbidden = error.code === 'forbidden' || error.code === 'conflict'
    const attempt = isRefusedChange(error) ? error.attempt : isForbidden && ownAttempt
    if (attempt) {
      const detail = { ...attempt.detail, cause: error.message, reference: error.reference }
      await activity.recordRefusedChange(identity, { ...attempt, detail }, getGrantsReliedOn())
    }
    throw error
  }
}
