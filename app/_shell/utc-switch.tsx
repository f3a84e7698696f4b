'use client'

import type { ReactNode } from 'react'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import { setPrefersUtc, usePrefersUtc } from '@/lib/client/ui/use-time-zone'

export function UtcSwitch(): ReactNode {
  return (
    <label>
      <input
        type="checkbox"
        checked={usePrefersUtc()}
        disabled={!useIsHydrated()}
        onChange={({ target }) => setPrefersUtc(target.checked)}
      />{' '}
      Show times in UTC
    </label>
  )
}
