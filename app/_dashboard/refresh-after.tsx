'use client'

import { useRouter } from 'next/navigation'
import { useEffect } from 'react'
import { request } from '@/lib/client/request'

/** A timer with a longer delay would fire at once. */
const MAX_DELAY_MS = 2 ** 31 - 1

/** Refreshes the page after a delay. The server works the delay out, because the browser's clock may be wrong. */
export function RefreshAfter({ delayMs }: { delayMs: number }): null {
  const router = useRouter()
  useEffect(() => {
    // A refresh that fails reloads the page and loses what was typed, so the connection is tried first.
    function refreshIfConnected(): void {
      request('/api/me').then(
        () => router.refresh(),
        () => undefined,
      )
    }
    const timer = setTimeout(refreshIfConnected, Math.min(delayMs, MAX_DELAY_MS))
    return () => clearTimeout(timer)
  }, [delayMs, router])
  return null
}
