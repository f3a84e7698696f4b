import { isRefusal, Refusal, type RefusalOptions } from '../../refusal'
import type { EventDetail } from './audit-event'

/** A change that somebody tried to make. It becomes the target and detail of an `iap:change.refused` event. */
export interface Attempt {
  attempted:
    | 'grant'
    | 'revoke'
    | 'approve'
    | 'reject'
    | 'break_glass'
    | 'offboard'
    | 'start_review'
    | 'complete_review'
  /** The person or record that the change was about. */
  target: string
  detail?: EventDetail
  /** Set for an attempt that anybody can make. It is then recorded once a period for each person and role. */
  isCoalesced?: boolean
}

/** The refusal of a change that a rule forbids, such as a grant to oneself. The audit trail records it. */
export class RefusedChange extends Refusal {
  constructor(
    readonly attempt: Attempt,
    code: 'forbidden' | 'invalid_request',
    options: Omit<RefusalOptions, 'logged'>,
  ) {
    super(code, { ...options, logged: { attempt } })
  }
}

/** Like `isRefusal`, this avoids `instanceof`, which fails across Next's bundles. */
export function isRefusedChange(error: unknown): error is RefusedChange {
  return isRefusal(error) && 'attempt' in error
}
