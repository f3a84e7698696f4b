import { mayHaveCommitted } from '../db/store-error'
import type { AuditEvent } from '../model/audit-event'

/** Writes an audit event to the log. */
export type OnEvent = (event: AuditEvent, logFields?: Record<string, unknown>) => void

/** Log fields that mark an event which may not have reached the database. */
export const MAYBE_NOT_STORED = { isStored: false }

/**
 * Logs a transaction's events once it has ended. The log must have every event that the database has, so
 * they are also logged, and marked, if the connection broke at the commit.
 */
export async function logAfterCommit<T>(
  transaction: Promise<T>,
  getEvents: () => readonly AuditEvent[],
  onEvent: OnEvent,
): Promise<T> {
  const result = await transaction.catch((error: unknown) => {
    if (mayHaveCommitted(error)) for (const event of getEvents()) onEvent(event, MAYBE_NOT_STORED)
    throw error
  })
  for (const event of getEvents()) onEvent(event)
  return result
}
