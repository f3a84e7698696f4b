'use client'

import { usePathname, useRouter } from 'next/navigation'
import { useContext, useEffect, useRef } from 'react'
import useSWR, { mutate } from 'swr'
import { request } from '@/lib/client/request'
import { setServerTime } from '@/lib/client/server-clock'
import { useAccountCheck } from '@/lib/client/session/account-change'
import { useConnectionStatus } from '@/lib/client/session/connection-status'
import { wakeAtRoleExpiry } from '@/lib/client/session/idle'
import { AdminExpiryContext } from '@/lib/client/ui/admin-expiry'
import type { MeResponse } from '@/lib/server/admin/me'

/**
 * Refreshes the page when the person's roles change, and its data when a lost connection or the page's own
 * account is back.
 */
export function SessionWatcher({ subject, roles }: { subject: string; roles: readonly string[] }): null {
  useAccountCheck(subject)
  const router = useRouter()
  const renderedAccess = JSON.stringify([subject, roles, useContext(AdminExpiryContext)])
  useSWR<MeResponse>('/api/me', request, {
    refreshInterval: 60_000,
    onSuccess(me) {
      // The browser's clock may have been set since the page was loaded. An earlier release sends no time.
      if (me.now) setServerTime(Date.parse(me.now))
      if (me.areGrantsUnknown) return
      wakeAtRoleExpiry(me.secondsToGrantExpiry)
      const access = JSON.stringify([me.identity.subject, me.roles, me.adminExpiresAt ?? null])
      if (access !== renderedAccess) router.refresh()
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
