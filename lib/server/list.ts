const PAGE_SIZE = 50
const MAX_SEARCH_LENGTH = 200

/** The part of a list that a page's URL asks for. Use it in your query, and pass it on to `DataTable`. */
export interface List<Sort extends string = string> {
  /** The trimmed text of the search box, which may be empty. */
  search: string
  sort: Sort
  isDescending: boolean
  offset: number
  limit: number
}

/**
 * Reads the parameters `q`, `sort`, `order` and `page`, which `DataTable` puts in the URL. A value that makes no
 * sense gives the default: no search, the first of the names in `sort`, ascending order, and the first page.
 */
export function readList<const Sort extends string>(
  searchParams: Partial<Record<string, string | string[]>>,
  { sort: names }: { sort: readonly Sort[] },
): List<Sort> {
  const [defaultSort] = names
  if (defaultSort === undefined) throw new TypeError('readList needs at least one name in sort.')
  const read = (name: string): string => [searchParams[name]].flat()[0] ?? ''
  // Seven digits keep the offset within a database's 32-bit integer.
  const page = /^[1-9]\d{0,6}$/.test(read('page')) ? Number(read('page')) : 1
  // PostgreSQL refuses a NUL, and JSON for another service cannot hold half of a character.
  const search = read('q')
    .slice(0, MAX_SEARCH_LENGTH)
    .replace(/[\p{Cc}\p{Cs}]/gu, ' ')
  return {
    search: search.trim(),
    sort: names.find((name) => name === read('sort')) ?? defaultSort,
    isDescending: read('order') === 'desc',
    offset: (page - 1) * PAGE_SIZE,
    limit: PAGE_SIZE,
  }
}
