import type { Identity } from '../../iap/identity'

export interface Visit {
  identity: Identity
  at: Date
  /** Null if the group lookup failed. The person then keeps the groups of their earlier visit. */
  groups: { memberOf: readonly string[]; notMemberOf: readonly string[]; settings: string } | null
  /** Called once the visit is stored, if it was the person's first after an offboarding. */
  onReturn?: () => void
}

/** Which of the policy's groups a person was found not to be in. */
export interface StoredGroupLookup {
  notMemberOf: readonly string[]
  /** The email that was looked up, and the lookup's settings. The result says nothing about any other. */
  email: string
  settings: string
}
