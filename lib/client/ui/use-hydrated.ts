import { useSyncExternalStore } from 'react'

const subscribe = () => (): void => undefined

/** Returns false during server rendering, and in the browser until React has hydrated the page. */
export function useIsHydrated(): boolean {
  return useSyncExternalStore(
    subscribe,
    () => true,
    () => false,
  )
}
