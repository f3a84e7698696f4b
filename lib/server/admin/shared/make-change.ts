import type { Actor } from '../../../store/db/unit-of-work'
import { isRefusedChange } from '../../../store/model/refused-change'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getGrantsReliedOn } from '../../runtime/request-context'
import { getRuntime } from '../../runtime/runtime'

/**
 * Runs a change as the caller, and records an audit event if a `RefusedChange` stops it. The event cannot be
 * part of the change's own transaction, because that is rolled back.
 */
export async function makeChange<T>(
  { person }: EffectiveAccess,
  change: (by: Actor) => Promise<T>,
): Promise<T> {
  const { policy, activity } = getRuntime()
  const { identity, groups, absentGroups } = person
  try {
    return await change({ identity, groups, absentGroups, policy })
  } catch (error) {
    if (isRefusedChange(error)) {
      const { attempt } = error
      const { attempted, target } = attempt
      const detail = { ...attempt.detail, attempted, cause: error.message, reference: error.reference }
      await activity.recordRefusedChange(identity, target, detail, getGrantsReliedOn())
    }
    throw error
  }
}
