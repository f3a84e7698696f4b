import { useRouter } from 'next/navigation'
import { useEffect, useRef, useState } from 'react'
import { useSWRConfig } from 'swr'
import type { DisplayNames } from '../server/admin/display-names'
import type { AccessRequest } from '../store/model/access-request'
import { usePagedList, type PagedListState } from './use-paged-list'

const REQUESTS_API = '/api/requests'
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
  const paged: MyRequests = usePagedList(REQUESTS_API, {}, hasPending ? POLL_WHILE_PENDING_MS : undefined)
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

/** Returns the roles that `useMyRequests` had found pending when this component first rendered. */
export function usePendingRoles(): readonly string[] {
  const { cache } = useSWRConfig()
  const [roles] = useState(() => {
    const polled = cache.get(REQUESTS_API)?.data as { body: MyRequests['data'] } | undefined
    return polled?.body?.requests.filter(({ status }) => status === 'pending').map(({ role }) => role) ?? []
  })
  return roles
}
