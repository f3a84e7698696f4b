'use client'

import Link from 'next/link'
import type { ReactNode } from 'react'
import { useRoles } from '@/lib/client/hooks'

/** Leads an auditor to a grant's or a request's own events, and to what was done under it. */
export function EventsLink({
  of,
  id,
  children = 'Events',
}: {
  of: 'grant' | 'request'
  id: string
  children?: string
}): ReactNode {
  return (
    useRoles().includes('auditor') && (
      <Link href={`/admin/audit?${of}=${encodeURIComponent(id)}`} prefetch={false}>
        {children}
      </Link>
    )
  )
}
