import { LRUCache } from 'lru-cache'
import { verifiedEmailOf, type Identity } from '../iap/identity'
import type { GroupsFailure, GroupsResult } from './group-search'

const CACHE_MS = 2 * 60 * 1000
const CACHE_FAILURE_MS = 5000
const NO_GROUPS: GroupsResult = { groups: [], failure: null }

export interface GroupsStatus {
  checkedAt: string | null
  lastSuccessAt: string | null
  lastFailure: (GroupsFailure & { at: string }) | null
}

export interface GroupCache {
  lookUp: (identity: Identity) => Promise<GroupsResult>
  /**
   * Makes a lookup that only updates the status, and neither reads nor changes the cache. For a caller who
   * cannot be looked up it repeats an earlier lookup, because the API may fail for an email that is made up.
   */
  probe: (caller: Identity) => Promise<void>
  status: () => GroupsStatus
}

interface Options {
  /** The groups that the policy names. No others are kept, and if there are none, nothing is looked up. */
  policyGroups: ReadonlySet<string>
  search: (email: string) => Promise<GroupsResult>
  now: () => number
  onFailure: (failure: GroupsFailure, email: string) => void
}

export function createGroupCache({ policyGroups, search, now, onFailure }: Options): GroupCache {
  const cache = new LRUCache<string, { result: Promise<GroupsResult>; expiresAt: number }>({ max: 10_000 })
  const status: GroupsStatus = { checkedAt: null, lastSuccessAt: null, lastFailure: null }
  /** The email of the latest lookup that succeeded, or else of the first that failed. */
  let knownEmail: string | null = null

  const emailToLookUp = (identity: Identity): string | null =>
    policyGroups.size > 0 && identity.source === 'google' ? verifiedEmailOf(identity) : null

  async function searchAndRecord(email: string): Promise<GroupsResult> {
    const { groups, failure } = await search(email)
    status.checkedAt = new Date(now()).toISOString()
    if (!failure || knownEmail === null) knownEmail = email
    if (failure) {
      status.lastFailure = { ...failure, at: status.checkedAt }
      onFailure(failure, email)
    } else {
      status.lastSuccessAt = status.checkedAt
    }
    return { groups: groups.filter((group) => policyGroups.has(group)), failure }
  }

  function startSearch(email: string): Promise<GroupsResult> {
    // Concurrent requests share the search. Its age counts from its start, because the process may be paused
    // before it reads the answer.
    const entry = {
      expiresAt: now() + CACHE_MS,
      result: searchAndRecord(email).then((result) => {
        if (result.failure) entry.expiresAt = now() + CACHE_FAILURE_MS
        return result
      }),
    }
    cache.set(email, entry)
    return entry.result
  }

  return {
    async lookUp(identity) {
      const email = emailToLookUp(identity)
      if (email === null) return NO_GROUPS
      const cached = cache.get(email)
      return cached && now() < cached.expiresAt ? cached.result : startSearch(email)
    },
    async probe(caller) {
      const email = emailToLookUp(caller) ?? knownEmail
      if (email !== null) await searchAndRecord(email)
    },
    status: () => ({ ...status }),
  }
}
