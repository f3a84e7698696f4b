'use client'

import { useSyncExternalStore, type ReactNode } from 'react'
import { relativeTime, utcTime } from '@/lib/client/ui/format-time'
import styles from './time.module.css'

function subscribe(onTick: () => void): () => void {
  const timer = setInterval(onTick, 10_000)
  return () => clearInterval(timer)
}

const nowSeconds = (): number => Math.floor(Date.now() / 1000)

/**
 * Shows a relative time that keeps up with the clock. The exact time is its tooltip, and with `isExact` is
 * also shown beside it.
 */
export function Time({ at, isExact = false }: { at: string; isExact?: boolean }): ReactNode {
  const now = useSyncExternalStore(subscribe, nowSeconds, nowSeconds)
  return (
    <>
      <time dateTime={at} title={utcTime(at)} suppressHydrationWarning>
        {relativeTime(Date.parse(at) / 1000 - now)}
      </time>
      {isExact && (
        <>
          {' '}
          <small className={styles.exact} data-iap>
            {utcTime(at)}
          </small>
        </>
      )}
    </>
  )
}
