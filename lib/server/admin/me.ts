import type { Identity } from '../../iap/identity'
import type { Claims } from '../../iap/token'
import type { Access } from '../access'

/** The answer of `GET /api/me`. */
export interface Me {
  identity: Identity
  roles: readonly string[]
  claims: Claims
  expiresAt: string
  /** Present when the database did not answer, so that `roles` lacks any that were granted. */
  areGrantsUnknown?: true
}

export function meOf({ identity, roles, claims, areGrantsUnknown }: Access): Me {
  return {
    identity,
    roles,
    claims,
    expiresAt: new Date(claims.exp * 1000).toISOString(),
    areGrantsUnknown: areGrantsUnknown || undefined,
  }
}
