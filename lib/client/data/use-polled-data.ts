import { useEffect } from 'react'
import useSWR, { useSWRConfig } from 'swr'
import { request, type RequestError } from '../request'

export interface PolledData<T> {
  data: T | undefined
  /** The URL that `data` came from. */
  loadedUrl: string | undefined
  error: RequestError | undefined
  /** True until this URL has answered. Until then, any `data` is from the previous URL. */
  isLoading: boolean
  retry: () => void
}

/** Polls a URL, and returns its latest response. */
export function usePolledData<T>(url: string, refreshInterval = 30_000): PolledData<T> {
  const { data, error, mutate } = useSWR<{ url: string; body: T }, RequestError>(
    url,
    async () => ({ url, body: await request<T>(url) }),
    { keepPreviousData: true, dedupingInterval: 0, refreshInterval },
  )
  // Otherwise a later visit to the page would start with this visit's data, which may be long out of date.
  const { cache } = useSWRConfig()
  useEffect(() => () => cache.delete(url), [cache, url])

  const isLoading = data?.url !== url
  // A failed poll keeps the data. A 403 hides it, and so does a failure to load a new URL.
  const shown = error && (isLoading || error.problem?.status === 403) ? undefined : data
  return { data: shown?.body, loadedUrl: shown?.url, error, isLoading, retry: () => void mutate() }
}
