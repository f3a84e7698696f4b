import { lowerAscii } from '../../iap/email'
import { subjectsOf, type Identity } from '../../iap/identity'
import type { CachedGrant } from './change-feed'

/** Grants in memory, indexed by their holder's email or subject. Reads leave out grants that have expired. */
export interface GrantIndex<T = CachedGrant> {
  /** Adds or replaces a grant, or removes it if `grant` is null. */
  set: (id: string, grant: T | null) => void
  /** Grants to the identity's email are returned as `unverifiedGrants` if that email is not verified. */
  forIdentity: (identity: Identity) => Record<'grants' | 'unverifiedGrants', T[]>
  all: () => T[]
}

export function createGrantIndex<T extends CachedGrant>(
  now: () => number,
  initialGrants: readonly T[] = [],
): GrantIndex<T> {
  const byId = new Map<string, T>()
  const byEmail = new Map<string, T[]>()
  const bySubject = new Map<string, T[]>()
  const isActive = ({ expiresAt }: T): boolean => expiresAt === null || Date.parse(expiresAt) > now()

  function updateHolderGrants({ email, subject }: T, transform: (grants: T[]) => T[]): void {
    const map = email === null ? bySubject : byEmail
    const key = email ?? subject ?? ''
    const grants = transform(map.get(key) ?? [])
    if (grants.length > 0) map.set(key, grants)
    else map.delete(key)
  }

  const index: GrantIndex<T> = {
    set(id, grant) {
      const previous = byId.get(id)
      if (previous) updateHolderGrants(previous, (grants) => grants.filter((other) => other !== previous))
      if (!grant) {
        byId.delete(id)
        return
      }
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
  for (const grant of initialGrants) index.set(grant.id, grant)
  return index
}
