'use client'

import Link from 'next/link'
import { usePathname } from 'next/navigation'
import type { ReactNode } from 'react'
import useSWR from 'swr'
import { request } from '@/lib/client/request'
import type { Page } from '@/lib/server/pages'
import styles from './shell.module.css'

const GROUPS = [
  ['mine', 'You'],
  [undefined, 'Tools'],
  ['admin', 'Administration'],
] as const

export function Navigation({
  pages,
  isApprover,
}: {
  pages: readonly Page[]
  isApprover: boolean
}): ReactNode {
  const pathname = usePathname()
  const { data } = useSWR<{ count: number }>(isApprover ? '/api/requests/count' : null, request, {
    refreshInterval: 10_000,
  })
  const count = data?.count ?? 0
  // The nearest page above this one, so that a record's page marks its list.
  const [current] = pages
    .filter(({ path }) => `${pathname}/`.startsWith(`${path}/`) || path === pathname)
    .sort((a, b) => b.path.length - a.path.length)

  return (
    <nav aria-label="Pages" className={styles.navigation}>
      {GROUPS.filter(([name]) => pages.some(({ group }) => group === name)).map(([name, label]) => (
        <div key={label} role="group" aria-label={label}>
          <small aria-hidden>{label}</small>
          {pages
            .filter(({ group }) => group === name)
            .map(({ path, title }) => (
              <Link
                key={path}
                href={path}
                prefetch={false}
                aria-current={path === current?.path ? 'page' : undefined}
              >
                <span>{title}</span>
                {path === '/access' && count > 0 && (
                  <span className={styles.count} title="Requests that wait for your decision">
                    {count > 99 ? '99+' : count}
                  </span>
                )}
              </Link>
            ))}
        </div>
      ))}
    </nav>
  )
}
