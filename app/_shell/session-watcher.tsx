'use client'

import { usePathname, useRouter } from 'next/navigation'
import { useEffect, useRef } from 'react'
import useSWR, { mutate } from 'swr'
import { request } from '@/lib/client/request'
import { useAccountCheck } from '@/lib/client/session/account-change'
import { useConnectionStatus } from '@/lib/client/session/connection-status'
import { wakeAtRoleExpiry } from '@/lib/client/session/idle'
import type { MeResponse } from '@/lib/server/admin/me'

/**
 * Refreshes the page when the person's roles change, and its data when a lost connection or the page's own
 * account is back.
 */
export function SessionWatcher({ subject, roles }: { subject: string; roles: readonly string[] }): null {
  useAccountCheck(subject)
  const router = useRouter()
  const renderedAccess = JSON.stringify([subject, roles])
  useSWR<MeResponse>('/api/me', request, {
    refreshInterval: 60_000,
    onSuccess(me) {
      if (me.areGrantsUnknown) return
      wakeAtRoleExpiry(me.secondsToGrantExpiry)
      if (JSON.stringify([me.identity.subject, me.roles]) !== renderedAccess) router.refresh()
    },
  })

  // Next does not render the layout again between pages, so each navigation checks the roles.
  const pathname = usePathname()
  useEffect(() => () => void mutate('/api/me'), [pathname])

  const connection = useConnectionStatus()
  const previousConnection = useRef(connection)
  useEffect(() => {
    if (connection === 'ok' && previousConnection.current !== 'ok') void mutate(() => true)
    previousConnection.current = connection
  }, [connection])
  return null
}
