import { useState } from 'react'
import useSWR from 'swr'
import { request, type RequestError } from './request'

export interface Paged<T> {
  data: T | undefined
  error: RequestError | undefined
  isLoading: boolean
  retry: () => void
  newer: (() => void) | null
  older: (() => void) | null
}

/** One page of a list at a time. A change of query starts again from the newest. */
export function usePaged<T extends { next: string | null }>(
  path: string,
  query: Record<string, string> = {},
  refreshInterval = 30_000,
): Paged<T> {
  const search = searchOf(query)
  const [position, setPosition] = useState({ search, cursors: [] as string[] })
  const cursors = position.search === search ? position.cursors : []
  const url = `${path}${searchOf({ ...query, cursor: cursors.at(-1) ?? '' })}`
  const { data, error, isLoading, mutate } = useSWR<T, RequestError>(url, request, {
    keepPreviousData: true,
    refreshInterval,
  })
  const next = data?.next
  return {
    data,
    error,
    isLoading,
    retry: () => void mutate(),
    newer: cursors.length > 0 ? () => setPosition({ search, cursors: cursors.slice(0, -1) }) : null,
    older: next ? () => setPosition({ search, cursors: [...new Set([...cursors, next])] }) : null,
  }
}

/** A query string without its empty values. */
export function searchOf(query: Record<string, string>): string {
  const search = new URLSearchParams(Object.entries(query).filter(([, value]) => value !== '')).toString()
  return search && `?${search}`
}
