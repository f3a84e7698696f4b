import Link from 'next/link'
import type { ReactNode } from 'react'

/** What the review page shows. It is kept in the URL. */
export interface UrlState {
  /** The id of a completed review. Without one, the page shows today's access. */
  review?: string
  /** The version with which the reviewer began. Links keep it, so that paging cannot hide a change. */
  version?: string
  /** If a role or one of the other lists is chosen, the page shows it alone, page by page. */
  role?: string
  list?: string
  page?: string
}

export function parseUrlState(query: Record<string, string | string[] | undefined>): UrlState {
  const read = (name: keyof UrlState): string | undefined => {
    const value = query[name]
    return typeof value === 'string' && value !== '' ? value : undefined
  }
  return {
    review: read('review'),
    version: read('version'),
    role: read('role'),
    list: read('list'),
    page: read('page'),
  }
}

export const isOverview = ({ role, list }: UrlState): boolean => !role && !list

export function ReviewLink({ to, children }: { to: UrlState; children: ReactNode }): ReactNode {
  const query = Object.fromEntries(Object.entries(to).filter(([, value]) => value !== undefined))
  return (
    <Link href={{ pathname: '/admin/review', query }} prefetch={false}>
      {children}
    </Link>
  )
}
