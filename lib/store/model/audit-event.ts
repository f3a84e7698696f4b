import { verifiedEmailOf, type Identity } from '../../iap/identity'

export const BUILT_IN_ACTIONS = [
  'grant.created',
  'grant.revoked',
  'access.denied',
  'person.seen',
  'audit.exported',
  'request.created',
  'request.approved',
  'request.rejected',
  'request.withdrawn',
  'iap:policy.changed',
  'iap:role.used',
  'iap:person.offboarded',
  'iap:person.returned',
  'iap:change.refused',
  'iap:export.finished',
  'iap:review.started',
  'iap:review.completed',
] as const
export type BuiltInAction = (typeof BUILT_IN_ACTIONS)[number]

/**
 * The format of the company's own action names. The company may already use any name that matches, so new built-in
 * actions start with `iap:`, which does not match.
 */
export const CUSTOM_ACTION_NAME = /^(?=.{3,64}$)[A-Za-z][\w-]*(\.[\w-]+)+$/

export function isBuiltInAction(action: string): action is BuiltInAction {
  return BUILT_IN_ACTIONS.some((builtIn) => builtIn === action)
}

export type EventDetail = Record<string, string | number | boolean | null>

/** The policy and the grants under which an event happened. */
export interface EventContext {
  /** The hash of the policy at that time. Null in events from releases that did not record it. */
  policy: string | null
  /** The grants on which the HTTP request's role checks relied. */
  grantIds: string[]
}

export const NO_EVENT_CONTEXT: EventContext = { policy: null, grantIds: [] }

export interface AuditEvent extends EventContext {
  at: string
  actor: string
  action: string
  target: string
  detail: EventDetail
}

/**
 * Returns the name under which the audit trail records a person: their verified email, or else their subject.
 * An unverified email is never used, because it may be another person's.
 */
export function actorOf(identity: Identity): string {
  return verifiedEmailOf(identity) ?? identity.subject
}

export function createEvent(
  identity: Identity,
  at: Date,
  { action, target, detail }: Pick<AuditEvent, 'action' | 'target' | 'detail'>,
  context: EventContext,
): AuditEvent {
  const actor = actorOf(identity)
  return {
    at: at.toISOString(),
    actor,
    action,
    target,
    detail: { ...detail, actorSubject: identity.subject },
    ...context,
  }
}
