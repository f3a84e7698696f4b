import { useSyncExternalStore } from 'react'
import { findTimeZone } from '../../util/time-zone'
import { createListeners } from '../listeners'

const STORAGE_KEY = 'iap-admin:utc'

const listeners = createListeners()
let prefersUtc: boolean | undefined
let browserZone: string | undefined

/**
 * Returns the zone in which to show times: the browser's, or UTC if the reader prefers that. The server does
 * not know the browser's zone, so it is UTC until the page is hydrated.
 */
export function useTimeZone(): string {
  return useSyncExternalStore(listeners.subscribe, readTimeZone, () => 'UTC')
}

export function usePrefersUtc(): boolean {
  return useSyncExternalStore(listeners.subscribe, readPrefersUtc, () => false)
}

export function setPrefersUtc(isPreferred: boolean): void {
  prefersUtc = isPreferred
  listeners.notify()
  withStorage((storage) => storage.setItem(STORAGE_KEY, String(isPreferred)))
}

function readPrefersUtc(): boolean {
  return (prefersUtc ??= withStorage((storage) => storage.getItem(STORAGE_KEY)) === 'true')
}

function readTimeZone(): string {
  // A browser that cannot tell its zone reports a name that it does not accept itself.
  browserZone ??= findTimeZone(new Intl.DateTimeFormat().resolvedOptions().timeZone) ?? 'UTC'
  return readPrefersUtc() ? 'UTC' : browserZone
}

/** Where the browser forbids storage, the choice lasts only until the page is loaded again. */
function withStorage<T>(action: (storage: Storage) => T): T | undefined {
  try {
    return action(localStorage)
  } catch {
    return undefined
  }
}
