import { isRefusal, Refusal } from '../../refusal'
import { rootCauseMessage } from '../../util/error-cause'
import { DriverError, sqlStateOf } from './driver'

/** The refusal for work that the database did not do. It keeps the cause, for code that reacts to it. */
export class StoreError extends Refusal {
  /** The driver's or the server's own message. It is for the operator, and never goes into a response. */
  readonly databaseMessage: string
  /** Null if the error did not come from the server. */
  readonly sqlState: string | null
  /** True if the connection broke at the commit, so that the work may have been stored. */
  readonly isCommitUnsure: boolean

  constructor(error: unknown) {
    const isCommitUnsure = error instanceof DriverError && error.kind === 'lost_at_commit'
    const databaseMessage = rootCauseMessage(error)
    const sqlState = sqlStateOf(error)
    super('store_unavailable', {
      ...(isCommitUnsure && {
        detail:
          'The database connection was lost during the commit, so the change may or may not have been made.',
        nextStep: 'Check whether the change was made before you try again.',
      }),
      logged: {
        cause: databaseMessage,
        sqlState: sqlState ?? undefined,
        isCommitUnsure: isCommitUnsure || undefined,
      },
    })
    this.databaseMessage = databaseMessage
    this.sqlState = sqlState
    this.isCommitUnsure = isCommitUnsure
  }
}

/** Like `isRefusal`, this avoids `instanceof`, which fails across Next's bundles. */
export function isStoreError(error: unknown): error is StoreError {
  return isRefusal(error) && 'databaseMessage' in error
}

export function mayHaveCommitted(error: unknown): boolean {
  return isStoreError(error) && error.isCommitUnsure
}
