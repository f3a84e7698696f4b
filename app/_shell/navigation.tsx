'use client'

import Link from 'next/link'
import { usePathname } from 'next/navigation'
import { useState, type ReactNode } from 'react'
import useSWR from 'swr'
import { request } from '@/lib/client/request'
import type { Page } from '@/lib/server/pages'
import styles from './navigation.module.css'

const HEADINGS = new Map([
  [undefined, 'Tools'],
  ['mine', 'You'],
  ['admin', 'Administration'],
])

const headingOf = ({ group }: Page): string => HEADINGS.get(group) ?? group ?? ''

/** The company's groups stand between ours, in the order in which it lists them. */
function headingsOf(pages: readonly Page[]): string[] {
  const used = pages.map(headingOf)
  return [...new Set(['You', ...used.filter((each) => each !== 'Administration'), 'Administration'])].filter(
    (each) => used.includes(each),
  )
}

interface Props {
  pages: readonly Page[]
  isApprover: boolean
}

/** A column beside the page. On a phone it is a menu, so that its length moves nothing. */
export function Navigation({ pages: latest, isApprover }: Props): ReactNode {
  const pathname = usePathname()
  // A change of roles adds or removes links, but not under the pointer.
  const [held, setHeld] = useState<{ pathname: string; pages: readonly Page[] } | null>(null)
  if (held && held.pathname !== pathname) setHeld(null)
  const pages = held?.pages ?? latest

  const { data } = useSWR<{ count: number }>(isApprover ? '/api/requests/count' : null, request, {
    refreshInterval: 10_000,
  })
  const count = data?.count ?? 0
  const counter = isApprover && (
    <span className={styles.count} title="Requests that wait for your decision">
      {count > 99 ? '99+' : count || ''}
    </span>
  )
  // The nearest page above this one, so that a record's page marks its list.
  const [current] = pages
    .filter(({ path }) => `${pathname}/`.startsWith(`${path}/`) || path === pathname)
    .sort((a, b) => b.path.length - a.path.length)

  return (
    <nav aria-label="Pages" className={styles.navigation} data-look="own">
      <button type="button" className={styles.menu} popoverTarget="iap-admin-pages">
        <span>Menu</span>
        {counter}
      </button>
      <div
        id="iap-admin-pages"
        popover="auto"
        className={styles.pages}
        onClick={({ currentTarget }) => currentTarget.togglePopover(false)}
        onPointerMove={() => held ?? setHeld({ pathname, pages })}
        onPointerLeave={() => setHeld(null)}
      >
        {headingsOf(pages).map((label) => (
          <div key={label} role="group" aria-label={label}>
            <small aria-hidden>{label}</small>
            {pages
              .filter((page) => headingOf(page) === label)
              .map(({ path, title }) => (
                <Link
                  key={path}
                  href={path}
                  prefetch={false}
                  aria-current={path === current?.path ? 'page' : undefined}
                >
                  <span>{title}</span>
                  {path === '/access' && counter}
                </Link>
              ))}
          </div>
        ))}
      </div>
    </nav>
  )
}
