import { useRouter } from 'next/navigation'
import { useEffect, useRef, useState } from 'react'
import useSWR, { useSWRConfig } from 'swr'
import type { DisplayNames } from '../../server/admin/shared/display-names'
import { summarizeProgress, type AccessRequest, type RequestProgress } from '../../store/model/access-request'
import { request } from '../request'
import { useKeepPolling } from '../session/idle'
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
  const paged = usePagedList<RequestsResponse>(REQUESTS_API)
  const newest = paged.newer || paged.isLoading ? undefined : paged.data?.requests

  // The list costs the database much more than its count, so only the count is polled often.
  const shown = summarizeProgress(newest ?? [])
  useKeepPolling(shown.count > 0)
  useSWR<RequestProgress>(shown.count > 0 ? `${REQUESTS_API}/count?view=mine` : null, request, {
    refreshInterval: POLL_WHILE_PENDING_MS,
    onSuccess({ count, approvals }) {
      if (count !== shown.count || approvals !== shown.approvals) paged.retry()
    },
  })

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
