import useSWR from 'swr'
import { request, type RequestError } from '../request'

/**
 * Returns the number of requests that wait for this person's approval, or null if the latest poll failed. The
 * server stops counting at 100.
 */
export function useApprovalCount(isApprover: boolean): number | null {
  const { data, error } = useSWR<{ count: number }, RequestError>(
    isApprover ? '/api/requests/count' : null,
    request,
    {
      refreshInterval: 15_000,
    },
  )
  return error ? null : (data?.count ?? 0)
}
