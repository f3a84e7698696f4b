'use client'

import {
  createContext,
  useContext,
  useLayoutEffect,
  useState,
  useSyncExternalStore,
  type ReactNode,
} from 'react'
import { clockListeners, serverNow, setServerTime } from '../server-clock'

const TICK_MS = 10_000

const RenderedAtContext = createContext<number | null>(null)

/** Sets the page's clock by the server's, each time that the server renders the layout. */
export function ServerClock({ now, children }: { now: number; children: ReactNode }): ReactNode {
  const [firstNow] = useState(now)
  useLayoutEffect(() => setServerTime(now, now === firstNow ? documentAgeMs() : 0), [now, firstNow])
  return <RenderedAtContext value={firstNow}>{children}</RenderedAtContext>
}

/** The scripts may start long after the document has arrived. */
function documentAgeMs(): number {
  const [navigation] = performance.getEntriesByType('navigation') as PerformanceNavigationTiming[]
  return navigation?.responseStart ? Math.round(performance.now() - navigation.responseStart) : 0
}

function subscribe(onChange: () => void): () => void {
  const timer = setInterval(onChange, TICK_MS)
  const unsubscribe = clockListeners.subscribe(onChange)
  return () => {
    clearInterval(timer)
    unsubscribe()
  }
}

// React needs the same value from two calls in a row.
const readWholeSecond = (): number => Math.ceil(serverNow() / 1000) * 1000

/** Returns the server's time, and renders the component again as it passes. */
export function useNow(): number {
  const renderedAt = useContext(RenderedAtContext)
  return useSyncExternalStore(subscribe, readWholeSecond, () => renderedAt ?? readWholeSecond())
}
