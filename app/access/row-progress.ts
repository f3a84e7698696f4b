import { useState } from 'react'
import useSWR from 'swr'
import { request as fetchJson } from '@/lib/client/request'
import type { RequestResponse } from '@/lib/server/admin/requests/access-requests'
import type { AccessRequest, RequestDecision } from '@/lib/store/model/access-request'

/** Where the latest poll has the request. `unknown` means that it may have moved to the next page. */
export type QueuePlace = 'this_page' | 'unknown' | 'gone'

export interface RowProgress {
  place: QueuePlace
  /** The newest state of the request that the page knows. */
  latest: RequestResponse
  /** True if the request could not be polled, so that `latest` may be out of date. */
  isStale: boolean
  /** The request as this approver's own decision left it. */
  decided: AccessRequest | undefined
  onDecided: (request: AccessRequest) => void
}

/** Follows a request of the approval queue until it is closed, also after this approver has approved it. */
export function useRowProgress(
  first: AccessRequest,
  place: QueuePlace,
  listed: AccessRequest | undefined,
): RowProgress {
  const [decided, onDecided] = useState<AccessRequest>()
  const [lastListed, setLastListed] = useState(first)
  if (listed && listed !== lastListed) setLastListed(listed)

  // A request that is no longer on this page is polled by itself, to learn what has become of it.
  const isPolled = decided ? decided.status === 'pending' : place !== 'this_page'
  const { data: polled, error } = useSWR<RequestResponse, Error>(
    isPolled ? `/api/requests/${first.id}` : null,
    fetchJson,
    { refreshInterval: pollUntilClosed },
  )
  return { place, latest: polled ?? decided ?? lastListed, isStale: error !== undefined, decided, onDecided }
}

/** SWR restarts its timer whenever it is given another function, so this one is not made anew for each render. */
function pollUntilClosed(request: AccessRequest | undefined): number {
  return request && request.status !== 'pending' ? 0 : 5000
}

/** Returns the decisions that the second state of a request has and the first lacks. Nobody decides twice. */
export function decisionsMissingFrom(first: AccessRequest, second: AccessRequest): RequestDecision[] {
  return second.decisions.filter(({ by }) => !first.decisions.some((decision) => decision.by === by))
}
