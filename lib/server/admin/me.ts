import type { Identity } from '../../iap/identity'
import type { Claims } from '../../iap/token'
import type { HeldGrant } from '../../policy/evaluate/decide'
import type { Access } from '../access'
import { getStore } from '../runtime/runtime'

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
}

export function toMeResponse({ identity, roles, claims, areGrantsUnknown, person }: Access): MeResponse {
  return {
    identity,
    roles,
    claims,
    expiresAt: new Date(claims.exp * 1000).toISOString(),
    areGrantsUnknown: areGrantsUnknown || undefined,
    secondsToGrantExpiry: secondsToFirstExpiry(person.grants),
  }
}

function secondsToFirstExpiry(grants: readonly HeldGrant[]): number | undefined {
  const expiries = grants.flatMap(({ expiresAt }) => (expiresAt ? Date.parse(expiresAt) : []))
  if (expiries.length === 0) return undefined
  return Math.max(0, Math.floor((Math.min(...expiries) - getStore().clock.now()) / 1000))
}
