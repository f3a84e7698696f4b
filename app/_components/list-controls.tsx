'use client'

// Internal: the search box, the links and the pager of a list that the server renders from the page's URL.
import Link, { useLinkStatus } from 'next/link'
import { useRouter, useSearchParams } from 'next/navigation'
import { useEffect, useRef, useTransition, type ComponentProps, type ReactNode } from 'react'
import styles from './list-controls.module.css'
import { Text } from './text'

const DEBOUNCE_MS = 300

/** New values for parameters of the page's URL. An empty one removes its parameter. */
type Changes = Record<string, string>

function changeQuery(query: URLSearchParams | string, changes: Changes): URLSearchParams {
  const params = new URLSearchParams(query)
  for (const [name, value] of Object.entries(changes)) {
    if (value === '') params.delete(name)
    else params.set(name, value)
  }
  return params
}

/** A link to this page with some parameters changed. It is dimmed while that page loads. */
export function QueryLink({
  changes,
  children,
  ...attributes
}: { changes: Changes } & Omit<ComponentProps<typeof Link>, 'href'>): ReactNode {
  const href = `?${changeQuery(useSearchParams(), changes)}`
  return (
    <Link {...attributes} href={href} prefetch={false} scroll={false}>
      <LinkContent>{children}</LinkContent>
    </Link>
  )
}

function LinkContent({ children }: { children: ReactNode }): ReactNode {
  return (
    <span className={styles.linkContent} aria-busy={useLinkStatus().pending}>
      {children}
    </span>
  )
}

/** Searches as the person types. Until scripts have loaded, Enter submits it as a plain form. */
export function SearchBox({ search, onEdit }: { search: string; onEdit: () => void }): ReactNode {
  const router = useRouter()
  const otherParams = changeQuery(useSearchParams(), { q: '', page: '' })
  const [isLoading, startTransition] = useTransition()
  const input = useRef<HTMLInputElement>(null)
  const timer = useRef<number>(undefined)
  const lastSearch = useRef(search)

  // The box follows a link or the Back button. The answer to its own search must not undo later typing.
  useEffect(() => {
    if (input.current && search !== lastSearch.current) input.current.value = lastSearch.current = search
  }, [search])
  useEffect(() => () => clearTimeout(timer.current), [])

  function submit(): void {
    clearTimeout(timer.current)
    lastSearch.current = input.current?.value.trim() ?? ''
    const href = `?${changeQuery(location.search, { q: lastSearch.current, page: '' })}`
    startTransition(() => router.replace(href, { scroll: false }))
  }

  return (
    <form
      role="search"
      className={styles.search}
      onSubmit={(event) => {
        event.preventDefault()
        submit()
      }}
    >
      {[...otherParams].map(([name, value], index) => (
        <input key={index} type="hidden" name={name} value={value} />
      ))}
      <input
        ref={input}
        type="search"
        name="q"
        dir="auto"
        autoComplete="off"
        maxLength={200}
        aria-label="Search"
        placeholder="Search"
        defaultValue={search}
        onChange={() => {
          onEdit()
          clearTimeout(timer.current)
          timer.current = window.setTimeout(submit, DEBOUNCE_MS)
        }}
      />
      {isLoading && <small>Loading…</small>}
    </form>
  )
}

interface PagerProps {
  offset: number
  limit: number
  total: number
  /** Parameters that each link sets beside `page`. */
  changes?: Changes
}

/** Put it below its table, in the same element. A new page then scrolls the top of that element into view. */
export function Pager({ offset, limit, total, changes }: PagerProps): ReactNode {
  const ref = useRef<HTMLDivElement>(null)
  const shownOffset = useRef(offset)
  useEffect(() => {
    const list = ref.current?.parentElement
    if (offset !== shownOffset.current && list && list.getBoundingClientRect().top < 0) list.scrollIntoView()
    shownOffset.current = offset
  }, [offset])

  if (total <= limit && offset === 0) return null
  const page = offset / limit + 1
  const lastPage = Math.max(1, Math.ceil(total / limit))
  const [first, last, all] = [offset + 1, Math.min(offset + limit, total), total].map((count) =>
    count.toLocaleString('en'),
  )
  const links = { First: 1, Previous: Math.max(1, page - 1), Next: page + 1, Last: lastPage }
  return (
    <div ref={ref} className={styles.pager} data-iap>
      <small role="status">
        <Text>{offset < total ? `${first} to ${last} of ${all}` : `${all} in all`}</Text>
      </small>
      {Object.entries(links).map(([label, wanted]) => {
        const target = Math.min(wanted, lastPage)
        // A link that leads nowhere stays, so that it does not lose the keyboard's focus.
        return (
          <QueryLink
            key={label}
            changes={{ ...changes, page: target === 1 ? '' : String(target) }}
            data-button="plain"
            aria-disabled={target === page}
          >
            {label}
          </QueryLink>
        )
      })}
    </div>
  )
}
