import { useSearchParams } from 'next/navigation'
import { isList } from '../../util/json'
import { useNow } from '../ui/use-now'
import { usePolledData, type PolledData } from './use-polled-data'

/**
 * Maximum number of characters of cursors kept in the URL. Beyond it the earliest cursors are dropped, so
 * "Newer" skips their pages and goes straight to the newest one.
 */
const MAX_CURSORS_LENGTH = 4000

/** The parameters of a URL. A list repeats its parameter. */
export type Query = Record<string, string | readonly string[]>

export interface PagedListState<T> extends PolledData<T> {
  rowCount: number
  newer: (() => void) | null
  older: (() => void) | null
}

interface Options {
  /** The query parameter of the page's URL that holds the cursors. */
  cursorParam?: string
}

/**
 * Polls one page of a list at a time. The page's URL holds the cursor of each page on the way to this one, so
 * that "Newer" can go back.
 */
export function usePagedList<T extends { next: string | null }>(
  path: string,
  query: Query = {},
  refreshInterval = 30_000,
  { cursorParam = 'page' }: Options = {},
): PagedListState<T> {
  const cursors = useSearchParams().get(cursorParam)?.split('.').filter(Boolean) ?? []
  const url = `${path}${toQueryString({ ...query, cursor: cursors.at(-1) ?? '' })}`
  const polled = usePolledData<T>(url, refreshInterval)
  // A grant ends without any change to the data, so the list is also rendered again as time passes.
  useNow()

  function goToPage(newCursors: string[]): void {
    if (newCursors.join('.').length > MAX_CURSORS_LENGTH) return goToPage(newCursors.slice(1))
    const search = new URLSearchParams(location.search)
    const params = Object.fromEntries([...search.keys()].map((name) => [name, search.getAll(name)]))
    history.replaceState(
      null,
      '',
      location.pathname + toQueryString({ ...params, [cursorParam]: newCursors.join('.') }),
    )
  }
  const nextCursor = polled.data?.next
  return {
    ...polled,
    // A response contains one list.
    rowCount: Object.values<unknown>(polled.data ?? {}).find(isList)?.length ?? 0,
    newer: cursors.length > 0 ? () => goToPage(cursors.slice(0, -1)) : null,
    older: nextCursor ? () => goToPage([...cursors, nextCursor]) : null,
  }
}

/** Builds a query string with its "?", leaving out empty values. Returns "" if no value is left. */
export function toQueryString(query: Query): string {
  const params = new URLSearchParams()
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values].flat()) if (value !== '') params.append(name, value)
  }
  const search = params.toString()
  return search && `?${search}`
}
