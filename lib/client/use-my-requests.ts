import { useRouter } from 'next/navigation'
import { useEffect, useRef, useState } from 'react'
import type { DisplayNames } from '../server/admin/display-names'
import type { AccessRequest } from '../store/model/access-request'
import { usePagedList, type PagedListState } from './use-paged-list'

const POLL_WHILE_PENDING_MS = 2500

export type MyRequests = PagedListState<{
  requests: AccessRequest[]
  next: string | null
  names?: DisplayNames
}>

/** Polls the person's own access requests, and refreshes the page when one of them gives or ends a role. */
export function useMyRequests(): MyRequests {
  const router = useRouter()
  const [hasPending, setHasPending] = useState(false)
  const paged: MyRequests = usePagedList('/api/requests', {}, hasPending ? POLL_WHILE_PENDING_MS : undefined)
  const requests = paged.newer || paged.isLoading ? undefined : paged.data?.requests
  if (requests && hasPending !== requests.some(({ status }) => status === 'pending')) {
    setHasPending(!hasPending)
  }

  const expiries = requests?.flatMap(({ expiresAt }) => expiresAt ?? []).join()
  const previousExpiries = useRef(expiries)
  useEffect(() => {
    if (expiries === undefined) return
    if (previousExpiries.current !== undefined && previousExpiries.current !== expiries) router.refresh()
    previousExpiries.current = expiries
  }, [expiries, router])
  return paged
}
