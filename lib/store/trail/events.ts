import { verifiedAddressOf, type Identity } from '../../iap/identity'

export const ACTIONS = [
  'grant.created',
  'grant.revoked',
  'access.denied',
  'person.seen',
  'audit.exported',
  'request.created',
  'request.approved',
  'request.rejected',
  'request.withdrawn',
] as const
export type Action = (typeof ACTIONS)[number]

/** A company's own actions have this form too. */
export const ACTION_NAME = /^(?=.{3,64}$)[A-Za-z][\w-]*(\.[\w-]+)+$/

export function isBuiltIn(action: string): action is Action {
  return ACTIONS.some((own) => own === action)
}

export type Detail = Record<string, string | number | boolean | null>

export interface AuditEvent {
  at: string
  actor: string
  action: string
  target: string
  detail: Detail
}

/** How the trail names somebody. Never by an unverified address, which may be another person's. */
export function actorOf(identity: Identity): string {
  return verifiedAddressOf(identity) ?? identity.subject
}

export function eventBy(
  identity: Identity,
  at: Date,
  { action, target, detail }: Pick<AuditEvent, 'action' | 'target' | 'detail'>,
): AuditEvent {
  const actor = actorOf(identity)
  return {
    at: at.toISOString(),
    actor,
    action,
    target,
    detail: { ...detail, actorSubject: identity.subject },
  }
}
