import { useId } from 'react'
import useSWRMutation from 'swr/mutation'
import { refreshAll } from '@/lib/client/refresh'
import { request, type RequestError } from '@/lib/client/request'
import type { AccessRequest } from '@/lib/store/requests/requests'

export const REQUESTS = '/api/requests'

export interface Changing {
  /** Resolves to undefined if it failed. */
  send: (path: string, body?: object) => Promise<AccessRequest | undefined>
  result: AccessRequest | undefined
  error: RequestError | undefined
  isSending: boolean
}

/** Posts a change to a request, one at a time, and loads the lists again whatever came of it. */
export function useChange(): Changing {
  const { data, error, isMutating, trigger } = useSWRMutation<
    AccessRequest,
    RequestError,
    string,
    [string, object?]
  >(useId(), (_: string, { arg: [path, body] }: { arg: [string, object?] }) =>
    request<AccessRequest>(REQUESTS + path, 'POST', body).finally(refreshAll),
  )
  return {
    send: async (path, body) => (isMutating ? undefined : trigger([path, body], { throwOnError: false })),
    result: error ? undefined : data,
    error,
    isSending: isMutating,
  }
}
