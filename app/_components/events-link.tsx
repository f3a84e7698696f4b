'use client'

// Internal: made for the built-in pages.
import Link from 'next/link'
import type { ReactNode } from 'react'
import { useRoles } from '@/lib/client/hooks'

/**
 * Links to the audit events of a grant or access request, including what was done under it. Only auditors see
 * the link.
 */
export function EventsLink({
  of,
  id,
  children = 'History',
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
