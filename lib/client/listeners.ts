export interface Listeners {
  /** The first argument of React's `useSyncExternalStore`. */
  subscribe: (listener: () => void) => () => void
  notify: () => void
}

/** Lets state that a module keeps outside React tell the components that read it when it has changed. */
export function createListeners(): Listeners {
  const listeners = new Set<() => void>()
  return {
    subscribe(listener) {
      listeners.add(listener)
      return () => listeners.delete(listener)
    },
    notify() {
      for (const listener of listeners) listener()
    },
  }
}
