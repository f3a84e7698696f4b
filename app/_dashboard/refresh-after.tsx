'use client'

import { useRouter } from 'next/navigation'
import { useEffect } from 'react'

/** A timer with a longer delay would fire at once. */
const MAX_DELAY_MS = 2 ** 31 - 1

/** Refreshes the page after a delay. The server works the delay out, because the browser's clock may be wrong. */
export function RefreshAfter({ delayMs }: { delayMs: number }): null {
  const router = useRouter()
  useEffect(() => {
    const timer = setTimeout(() => router.refresh(), Math.min(delayMs, MAX_DELAY_MS))
    return () => clearTimeout(timer)
  }, [delayMs, router])
  return null
}
