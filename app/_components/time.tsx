'use client'

import type { ReactNode } from 'react'
import { useNow } from '@/lib/client/ui/use-now'
import { useTimeZone } from '@/lib/client/ui/use-time-zone'
import { exactTime, relativeTime, type Precision } from '@/lib/util/format-time'
import styles from './time.module.css'

/**
 * Shows a relative time that keeps up with the server's clock. The exact time is its tooltip, and with `isExact`
 * is also shown beside it.
 */
export function Time({ at, isExact = false }: { at: string; isExact?: boolean }): ReactNode {
  const now = useNow()
  const timeZone = useTimeZone()
  return (
    <>
      <time dateTime={at} title={exactTime(at, timeZone, 'second')} suppressHydrationWarning>
        {relativeTime((Date.parse(at) - now) / 1000)}
      </time>
      {isExact && (
        <>
          {' '}
          <small data-iap>
            <ExactTime at={at} />
          </small>
        </>
      )}
    </>
  )
}

/** @internal Shows a date and time in the reader's zone. */
export function ExactTime({ at, precision = 'second' }: { at: string; precision?: Precision }): ReactNode {
  return (
    <time className={styles.exact} dateTime={at} translate="no" dir="ltr">
      {exactTime(at, useTimeZone(), precision)}
    </time>
  )
}

/** @internal The same as an option of a select, which can hold only text. */
export function TimeOption({ at, value }: { at: string; value: string }): ReactNode {
  return (
    <option value={value} translate="no">
      {exactTime(at, useTimeZone(), 'minute')}
    </option>
  )
}
