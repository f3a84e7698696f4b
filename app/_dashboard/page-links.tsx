'use client'

import Link from 'next/link'
import type { ReactNode } from 'react'
import type { PageLink } from '@/lib/server/admin/navigation'
import { Card, Empty } from '../_components/blocks'
import { PageIcon } from '../_components/page-icon'
import styles from './page-links.module.css'

/** The pages that everybody has, and which therefore say nothing about a person's access. */
const COMMON_PATHS = ['/', '/access/me', '/access', '/audience']

export function PageLinks({ links }: { links: readonly PageLink[] }): ReactNode {
  const pages = links.filter(({ path }) => !COMMON_PATHS.includes(path))
  return (
    <Card title="What you can open">
      {pages.length === 0 ? (
        <Empty>None of your active roles opens a page. “Roles” below says why.</Empty>
      ) : (
        <ul className={styles.links}>
          {pages.map(({ path, title, iconNode }) => (
            <li key={path}>
              <Link className={styles.link} href={path} prefetch={false}>
                <PageIcon path={path} iconNode={iconNode} />
                <span>{title}</span>
              </Link>
            </li>
          ))}
        </ul>
      )}
    </Card>
  )
}
