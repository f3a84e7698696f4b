import type { Identity } from '../../iap/identity'
import type { Claims } from '../../iap/token'
import type { HeldGrant } from '../../policy/evaluate/decide'
import { findJustInTimeGrant } from '../../policy/evaluate/request-eligibility'
import type { Access } from '../access'
import { getDatabaseTime, getRuntime } from '../runtime/runtime'

/** The response of `GET /api/me`. */
export interface MeResponse {
  identity: Identity
  roles: readonly string[]
  claims: Claims
  expiresAt: string
  /** Present if the database did not answer. `roles` then lacks any role that only a grant gives. */
  areGrantsUnknown?: true
  /** How soon the first of the person's grants expires. It is left out if none does. */
  secondsToGrantExpiry?: number
  /** When the person's admin role ends. It is left out unless that role is just-in-time. */
  adminExpiresAt?: string
  /** The time by which grants expire. */
  now: string
}

export function toMeResponse({ identity, roles, claims, areGrantsUnknown, person }: Access): MeResponse {
  const now = getDatabaseTime()
  return {
    identity,
    roles,
    claims,
    expiresAt: new Date(claims.exp * 1000).toISOString(),
    areGrantsUnknown: areGrantsUnknown || undefined,
    secondsToGrantExpiry: secondsToFirstExpiry(person.grants, now),
    adminExpiresAt: findAdminExpiry(person) ?? undefined,
    now: now.toISOString(),
  }
}

export function findAdminExpiry(person: Access['person']): string | null {
  return findJustInTimeGrant(getRuntime().policy, person, 'admin')?.expiresAt ?? null
}

function secondsToFirstExpiry(grants: readonly HeldGrant[], now: Date): number | undefined {
  const expiries = grants.flatMap(({ expiresAt }) => (expiresAt ? Date.parse(expiresAt) : []))
  if (expiries.length === 0) return undefined
  return Math.max(0, Math.floor((Math.min(...expiries) - +now) / 1000))
}
