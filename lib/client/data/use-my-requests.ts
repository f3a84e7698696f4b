import { useRouter } from 'next/navigation'
import { useEffect, useRef, useState } from 'react'
import { useSWRConfig } from 'swr'
import type { DisplayNames } from '../../server/admin/shared/display-names'
import type { AccessRequest } from '../../store/model/access-request'
import { usePagedList, type PagedListState } from './use-paged-list'

const REQUESTS_API = '/api/requests'
const POLL_WHILE_PENDING_MS = 2500

interface RequestsResponse {
  requests: AccessRequest[]
  next: string | null
  names?: DisplayNames
}

export interface MyRequests extends PagedListState<RequestsResponse> {
  /** The newest requests. They are undefined while the list loads, and while it shows an older page. */
  newest: AccessRequest[] | undefined
}

/** Polls the person's own access requests, and refreshes the page when one of them gives or ends a role. */
export function useMyRequests(): MyRequests {
  const router = useRouter()
  const [hasPending, setHasPending] = useState(false)
  const paged = usePagedList<RequestsResponse>(
    REQUESTS_API,
    {},
    hasPending ? POLL_WHILE_PENDING_MS : undefined,
  )
  const newest = paged.newer || paged.isLoading ? undefined : paged.data?.requests
  if (newest && hasPending !== newest.some(({ status }) => status === 'pending')) {
    setHasPending(!hasPending)
  }

  const expiries = newest?.flatMap(({ expiresAt }) => expiresAt ?? []).join()
  const previousExpiries = useRef(expiries)
  useEffect(() => {
    if (expiries === undefined) return
    if (previousExpiries.current !== undefined && previousExpiries.current !== expiries) router.refresh()
    previousExpiries.current = expiries
  }, [expiries, router])
  return { ...paged, newest }
}

/** Returns the roles that `useMyRequests` had found pending when this component first rendered. */
export function usePendingRoles(): readonly string[] {
  const { cache } = useSWRConfig()
  const [roles] = useState(() => {
    const polled = cache.get(REQUESTS_API)?.data as { body: RequestsResponse } | undefined
    return polled?.body.requests.filter(({ status }) => status === 'pending').map(({ role }) => role) ?? []
  })
  return roles
}
