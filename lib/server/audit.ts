import 'server-only'
import type { StoredEvent } from '../store/audit/event-queries'
import {
  CUSTOM_ACTION_NAME,
  createEvent,
  isBuiltInAction,
  type AuditEvent,
  type EventDetail,
} from '../store/model/audit-event'
import { isBlank } from '../util/blank-text'
import { isObject } from '../util/json'
import { verifyCurrentRequest } from './authz/current-request'
import { getGrantsReliedOn, getRequestState } from './runtime/request-context'
import { getDatabaseTime, getRuntime, getStore } from './runtime/runtime'

const MAX_DETAIL_LENGTH = 16_000

export type { StoredEvent }

interface AuditOptions {
  target: string
  detail?: EventDetail
  /**
   * Says that the change has already happened in another system. The event is then logged at once, is stored
   * later if the database is down, and is kept even if the `database()` around it rolls back.
   */
  alreadyDone?: boolean
}

/**
 * Records in the log and the audit trail that the verified caller did something. With a database, the event
 * is committed before this returns, or else it throws `store_unavailable`. Inside `database()`, the event
 * commits with that transaction. `alreadyDone` changes both. In `onStart` there is no caller, and the actor is
 * "deployment".
 */
export async function audit(
  action: string,
  { target, detail = {}, alreadyDone = false }: AuditOptions,
): Promise<void> {
  if (/^iap:/i.test(action)) {
    throw new TypeError(`Names that start with iap: are built-in. Give ${action} another.`)
  }
  if (!CUSTOM_ACTION_NAME.test(action)) {
    throw new TypeError(
      `audit() cannot take ${JSON.stringify(action)}. Name the action like refund.issued, in up to 64 characters.`,
    )
  }
  if (isBuiltInAction(action.toLowerCase())) {
    throw new TypeError(`${action} is a built-in action. Give yours another name.`)
  }
  if (typeof target !== 'string' || isBlank(target)) {
    throw new TypeError(`audit('${action}') needs a target, such as "order 17".`)
  }
  const json = JSON.stringify(detail)
  if (!isObject(detail) || json.length > MAX_DETAIL_LENGTH) {
    throw new TypeError(
      `The detail of ${action} must be an object of at most ${MAX_DETAIL_LENGTH} characters as JSON.`,
    )
  }

  // The event gets a JSON copy of `detail`, because the caller may change the object before the commit.
  const event = await attributeToCaller({
    action,
    target: target.trim(),
    detail: JSON.parse(json) as EventDetail,
  })
  const { store, logEvent } = getRuntime()
  if (!store) logEvent(event)
  else if (alreadyDone) await store.companyDatabase.recordDoneEvent(event)
  else await store.companyDatabase.recordEvent(event)
}

/** Returns the latest events that `audit()` recorded for a target, newest first. It checks no role. */
export async function historyOf(target: string): Promise<StoredEvent[]> {
  return isBlank(target) ? [] : getStore().companyDatabase.historyOf(target.trim())
}

async function attributeToCaller(
  content: Pick<AuditEvent, 'action' | 'target' | 'detail'>,
): Promise<AuditEvent> {
  const state = getRequestState()
  const { isReady, policyHash } = getRuntime()
  if (!state && !isReady) {
    return {
      at: getDatabaseTime().toISOString(),
      actor: 'deployment',
      ...content,
      policy: policyHash,
      grantIds: [],
    }
  }
  // A token that this request has passed with is not verified again, because it may expire during a long export.
  if (state && !state.caller) await verifyCurrentRequest()
  if (!state?.caller) {
    throw new Error(
      `audit('${content.action}') was called outside a request, so it has no caller to name. In a route handler, wrap the handler in route().`,
    )
  }
  const { identity, headers } = state.caller
  const context = { policy: policyHash, grantIds: getGrantsReliedOn(headers) }
  return createEvent(identity, getDatabaseTime(), content, context)
}
