import type { Identity } from '../../iap/identity'
import { isRefusedChange } from '../../store/model/refused-change'
import { getRuntime } from '../runtime/runtime'
import { getGrantsReliedOn } from '../runtime/request-context'

/**
 * Runs a change, and records an audit event if a `RefusedChange` stops it. The event cannot be part of the
 * change's own transaction, because that is rolled back.
 */
export async function recordIfRefused<T>(by: Identity, change: () => Promise<T>): Promise<T> {
  try {
    return await change()
  } catch (error) {
    if (isRefusedChange(error)) {
      const { attempt } = error
      const { attempted, target } = attempt
      const detail = { ...attempt.detail, attempted, cause: error.message, reference: error.reference }
      await getRuntime().activity.recordRefusedChange(by, target, detail, getGrantsReliedOn())
    }
    throw error
  }
}
