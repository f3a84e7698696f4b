import { hash } from 'node:crypto'
import type { Identity } from '../../iap/identity'

export interface GroupList {
  hash: string
  groups: readonly string[]
}

export function toGroupList(groups: ReadonlySet<string>): GroupList {
  const sorted = [...groups].sort()
  return { hash: hash('sha256', sorted.join(), 'base64url'), groups: sorted }
}

/** A person has passed a check of a role. */
export interface RoleUse {
  subject: string
  usedRole: string
  at: Date
}

export interface Visit {
  identity: Identity
  at: Date
  /** Null if the group lookup failed. The person then keeps the groups of their earlier visit. */
  groups: { memberOf: readonly string[]; lookedUp: GroupList; settings: string } | null
  /** The roles that rules give the person on some device. It is set on a day's first visit. */
  ruleRoles?: readonly string[]
  /** Called once the visit is stored, if it was the person's first after an offboarding. */
  onReturn?: () => void
}

/** Which groups were looked up for a person. */
export interface StoredGroupLookup {
  /** The hash of a `GroupList`. */
  list?: string
  /** Earlier releases write and read this in its place. It is empty if `list` is set. */
  notMemberOf: readonly string[]
  /** The email that was looked up, and the lookup's settings. The result says nothing about any other. */
  email: string
  settings: string
}
