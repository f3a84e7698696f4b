import { Refusal } from '../refusal'
import { rootCauseMessage } from '../util/error-cause'
import { waitAtMost } from '../util/timeout'
import type { KeyFile } from './key-file'

const DAY_MS = 24 * 60 * 60 * 1000
/** How long keys stay usable past their max-age while every refresh fails. */
const GRACE_MS = DAY_MS
const REFETCH_INTERVAL_MS = 5000
const MAX_BACKOFF_MS = 5 * 60 * 1000
/** How long requests wait for a refresh when the cached keys would also do. */
const BRIEF_WAIT_MS = 1000

export interface KeysStatus {
  keys: { id: string; firstSeenAt: string }[]
  fetchedAt: string | null
  freshUntil: string | null
  failure: string | null
  /** When the latest fetch ended, whether or not it succeeded. */
  checkedAt: string | null
}

export interface KeyCache {
  /** Returns the key if it is cached and no refresh is due. */
  getCached: (kid: string) => CryptoKey | undefined
  /**
   * Returns the key, after a fetch if it is not cached or a refresh is due. Throws `unknown_key` or
   * `keys_unavailable`.
   */
  getOrFetch: (kid: string) => Promise<CryptoKey>
  refresh: () => Promise<void>
  status: () => KeysStatus
}

interface Options {
  load: () => Promise<KeyFile>
  now: () => number
  onFailure: (cause: string) => void
}

/**
 * Caches IAP's signing keys. Requests trigger every refresh and wait for it, because Cloud Run gives the
 * process no CPU between them.
 */
export function createKeyCache({ load, now, onFailure }: Options): KeyCache {
  let keys = new Map<string, { key: CryptoKey; firstSeenAt: number }>()
  let fetchedAt = -Infinity
  let freshUntil = -Infinity
  let attemptedAt = -Infinity
  let refreshAt = -Infinity
  let failureCount = 0
  let failure: string | null = null
  let checkedAt: string | null = null
  let pending: Promise<void> | null = null
  let briefWait: { startedAt: number; done: Promise<unknown> } | null = null

  const areUsable = (): boolean => now() < freshUntil + GRACE_MS
  const findKey = (kid: string): CryptoKey | undefined => (areUsable() ? keys.get(kid)?.key : undefined)

  async function attempt(): Promise<void> {
    attemptedAt = now()
    try {
      const file = await load()
      fetchedAt = now()
      // The age counts from the request, because the process may have been paused before it read the answer.
      freshUntil = refreshAt = attemptedAt + Math.min(Math.max(file.maxAgeSeconds, 1) * 1000, DAY_MS)
      keys = new Map(
        [...file.keys].map(([id, key]) => [id, { key, firstSeenAt: keys.get(id)?.firstSeenAt ?? fetchedAt }]),
      )
      failureCount = 0
      failure = null
    } catch (error) {
      // Anybody can cause an early fetch, so its failure must not put off the refresh that is planned.
      if (attemptedAt >= refreshAt) {
        refreshAt = attemptedAt + Math.min(REFETCH_INTERVAL_MS * 2 ** failureCount++, MAX_BACKOFF_MS)
      }
      failure = rootCauseMessage(error)
      onFailure(failure)
    }
    checkedAt = new Date(now()).toISOString()
  }

  function refresh(): Promise<void> {
    return (pending ??= attempt().finally(() => (pending = null)))
  }

  /** Callers share the wait, so that a key server that hangs delays a request only once. */
  function refreshBriefly(): Promise<unknown> {
    if (!pending || !briefWait || now() >= briefWait.startedAt + REFETCH_INTERVAL_MS) {
      briefWait = { startedAt: now(), done: waitAtMost(BRIEF_WAIT_MS, refresh()) }
    }
    return briefWait.done
  }

  function getCached(kid: string): CryptoKey | undefined {
    return now() < refreshAt ? findKey(kid) : undefined
  }

  async function getOrFetch(kid: string): Promise<CryptoKey> {
    if (!findKey(kid)) {
      // A fetch that is under way may date from before a pause, and so may need another after it.
      if (pending) await pending
      // Anybody can invent key ids, so they must not be able to cause fetches at will.
      if (!findKey(kid) && (pending || now() >= attemptedAt + REFETCH_INTERVAL_MS)) await refresh()
    } else if (now() >= refreshAt) {
      await refreshBriefly()
    }
    const key = findKey(kid)
    if (key) return key
    const logged = { kid: kid.slice(0, 64), keysFailure: failure }
    if (!areUsable()) throw new Refusal('keys_unavailable', { logged })
    if (failure === null) throw new Refusal('unknown_key', { logged })
    const detail =
      'The token names a key that the app does not have, and fetching the current keys is failing.'
    throw new Refusal('keys_unavailable', { detail, logged })
  }

  function status(): KeysStatus {
    const iso = (ms: number): string => new Date(ms).toISOString()
    if (!areUsable()) return { keys: [], fetchedAt: null, freshUntil: null, failure, checkedAt }
    return {
      keys: [...keys].map(([id, { firstSeenAt }]) => ({ id, firstSeenAt: iso(firstSeenAt) })),
      fetchedAt: iso(fetchedAt),
      freshUntil: iso(freshUntil),
      failure,
      checkedAt,
    }
  }

  return { getCached, getOrFetch, refresh, status }
}
