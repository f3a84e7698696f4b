'use client'

import { Menu } from 'lucide-react'
import Link from 'next/link'
import { usePathname } from 'next/navigation'
import type { ReactNode } from 'react'
import { useApprovalCount } from '@/lib/client/data/use-approval-count'
import type { PageLink } from '@/lib/server/admin/navigation'
import { PageIcon } from '../_components/page-icon'
import styles from './navigation.module.css'

const HEADINGS = new Map([
  [undefined, 'Tools'],
  ['mine', 'You'],
  ['admin', 'Administration'],
])

const headingOf = ({ group }: PageLink): string => HEADINGS.get(group) ?? group ?? ''

/** The company's groups come between the two built-in groups, in the order in which it lists them. */
function orderedHeadings(pages: readonly PageLink[]): string[] {
  const usedHeadings = pages.map(headingOf)
  const leadingHeadings = new Set(['You', ...usedHeadings.filter((heading) => heading !== 'Administration')])
  return [...leadingHeadings, 'Administration'].filter((heading) => usedHeadings.includes(heading))
}

interface Props {
  pages: readonly PageLink[]
  isApprover: boolean
}

/** Lists the pages in a column. On a phone it is a pop-up menu, so its length cannot move the content. */
export function Navigation({ pages, isApprover }: Props): ReactNode {
  // The dashboard has two paths, and is listed under only one of them.
  const urlPath = usePathname()
  const pathname = urlPath === '/access/me' && pages.some(({ path }) => path === '/') ? '/' : urlPath

  const count = useApprovalCount(isApprover) ?? 0
  const counter = isApprover && (
    <span className={styles.count} title="Requests waiting for your approval">
      {count > 99 ? '99+' : count || ''}
    </span>
  )
  // The longest matching path counts as current, so that a record's page highlights the link to its list.
  const [currentPage] = pages
    .filter(({ path }) => `${pathname}/`.startsWith(`${path}/`) || path === pathname)
    .sort((a, b) => b.path.length - a.path.length)

  return (
    <nav aria-label="Pages" className={styles.navigation} data-look="own">
      <button type="button" className={styles.menu} popoverTarget="iap-admin-pages">
        <Menu size={16} />
        <span>Menu</span>
        {counter}
      </button>
      <div
        id="iap-admin-pages"
        popover="auto"
        className={styles.pages}
        onClick={({ currentTarget }) => currentTarget.togglePopover(false)}
      >
        {orderedHeadings(pages).map((label) => (
          <div key={label} role="group" aria-label={label}>
            <small aria-hidden>{label}</small>
            {pages
              .filter((page) => headingOf(page) === label)
              .map(({ path, title, iconNode }) => (
                <Link
                  key={path}
                  href={path}
                  prefetch={false}
                  aria-current={path === currentPage?.path ? 'page' : undefined}
                >
                  <PageIcon path={path} iconNode={iconNode} />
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
