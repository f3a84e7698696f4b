import { useSearchParams } from 'next/navigation'
import { useEffect, useState, type ChangeEvent } from 'react'
import { toQueryString } from './use-paged-list'

const DEBOUNCE_MS = 250

export interface UrlFilter<Name extends string> {
  /** The values in the URL, which is updated once the controls have stopped changing. */
  values: Record<Name, string>
  /** Every value in the URL, for a parameter that may be repeated. */
  lists: Record<Name, string[]>
  set: (name: Name, value: string) => void
  bind: (name: Name) => {
    value: string
    onChange: (event: ChangeEvent<HTMLInputElement | HTMLSelectElement>) => void
  }
  /** Binds a checkbox, which adds its value to the parameter's values or removes it from them. */
  bindCheckbox: (
    name: Name,
    value: string,
  ) => {
    checked: boolean
    onChange: (event: ChangeEvent<HTMLInputElement>) => void
  }
}

/** Keeps a filter in the page's URL, so that it can be shared and survives a reload. */
export function useUrlFilter<Name extends string>(...names: Name[]): UrlFilter<Name> {
  const params = useSearchParams()
  const mapNames = <T>(read: (name: Name) => T): Record<Name, T> =>
    Object.fromEntries(names.map((name) => [name, read(name)])) as Record<Name, T>
  const lists = mapNames((name) => params.getAll(name))
  const urlQuery = toQueryString(lists)
  const [draft, setDraft] = useState<Record<Name, string[]> | null>(null)
  const draftQuery = draft && toQueryString(draft)
  if (draftQuery === urlQuery) setDraft(null)

  useEffect(() => {
    if (draftQuery === null) return
    const timer = setTimeout(() => {
      // The chosen tab stays. Any other parameter is a page of the old filter's results.
      const url = new URL(location.pathname + draftQuery, location.href)
      const tab = new URLSearchParams(location.search).get('tab')
      if (tab) url.searchParams.set('tab', tab)
      history.replaceState(null, '', url)
    }, DEBOUNCE_MS)
    return () => clearTimeout(timer)
  }, [draftQuery])

  const shown = draft ?? lists
  const setList = (name: Name, list: string[]): void =>
    setDraft((latest) => ({ ...(latest ?? lists), [name]: list }))
  return {
    values: mapNames((name) => lists[name][0] ?? ''),
    lists,
    set: (name, value) => setList(name, [value]),
    bind: (name) => ({
      value: shown[name][0] ?? '',
      onChange: ({ target }) => setList(name, [target.value]),
    }),
    bindCheckbox: (name, value) => ({
      checked: shown[name].includes(value),
      onChange({ target }) {
        const others = shown[name].filter((other) => other !== value)
        setList(name, target.checked ? [...others, value] : others)
      },
    }),
  }
}
