import { lowerAscii } from '../../iap/email'
import { subjectsOf, type Identity } from '../../iap/identity'
import type { HeldGrant } from '../../policy/evaluate/decide'
import type { GrantRow } from './change-feed'

export type CachedGrant = Omit<GrantRow, 'expiresAt'> & HeldGrant

/** Grants in memory, indexed by their holder's email or subject. Reads leave out grants that have expired. */
export interface GrantIndex {
  /** Adds or replaces a grant, or removes it if `row` is null. */
  set: (id: string, row: GrantRow | null) => void
  /** Grants to the identity's email are returned as `unverifiedGrants` if that email is not verified. */
  forIdentity: (identity: Identity) => Record<'grants' | 'unverifiedGrants', CachedGrant[]>
  all: () => CachedGrant[]
}

export function createGrantIndex(now: () => number, rows: readonly GrantRow[] = []): GrantIndex {
  const byId = new Map<string, CachedGrant>()
  const byEmail = new Map<string, CachedGrant[]>()
  const bySubject = new Map<string, CachedGrant[]>()
  const isActive = ({ expiresAt }: CachedGrant): boolean =>
    expiresAt === null || Date.parse(expiresAt) > now()

  function updateHolderGrants(
    { email, subject }: CachedGrant,
    transform: (grants: CachedGrant[]) => CachedGrant[],
  ): void {
    const map = email === null ? bySubject : byEmail
    const key = email ?? subject ?? ''
    const grants = transform(map.get(key) ?? [])
    if (grants.length > 0) map.set(key, grants)
    else map.delete(key)
  }

  const index: GrantIndex = {
    set(id, row) {
      const previous = byId.get(id)
      if (previous) updateHolderGrants(previous, (grants) => grants.filter((grant) => grant !== previous))
      if (!row) {
        byId.delete(id)
        return
      }
      const grant = { ...row, expiresAt: row.expiresAt?.toISOString() ?? null }
      byId.set(id, grant)
      updateHolderGrants(grant, (grants) => grants.concat(grant))
    },
    forIdentity(identity) {
      const { email, emailVerified } = identity
      const subjectGrants = subjectsOf(identity)
        .flatMap((subject) => bySubject.get(subject) ?? [])
        .filter(isActive)
      const emailGrants = byEmail.get(lowerAscii(email ?? ''))?.filter(isActive) ?? []
      return emailVerified
        ? { grants: subjectGrants.concat(emailGrants), unverifiedGrants: [] }
        : { grants: subjectGrants, unverifiedGrants: emailGrants }
    },
    all: () => [...byId.values()].filter(isActive),
  }
  for (const row of rows) index.set(row.id, row)
  return index
}
