import { createPatternFinder } from '../route-pattern'
import { CONFIG, type Page } from './config'

export type { Page }

/** The built-in pages. A company lists its own in app.config.ts. */
export const PAGES: readonly Page[] = [
  { path: '/', title: 'Dashboard', role: null, group: 'mine' },
  { path: '/access', title: 'Access', role: null, group: 'mine' },
  { path: '/audience', title: 'Audience', role: null, group: 'mine' },
  { path: '/admin', title: 'Status', role: 'viewer', group: 'admin' },
  { path: '/admin/policy', title: 'Policy', role: 'auditor', group: 'admin' },
  { path: '/admin/audit', title: 'Audit trail', role: 'auditor', group: 'admin' },
  { path: '/admin/review', title: 'Access review', role: 'auditor', group: 'admin' },
  { path: '/admin/people', title: 'People', role: 'admin', group: 'admin' },
  { path: '/admin/people/[name]', title: 'Person', role: 'admin', group: 'admin' },
]

/** Feeds the navigation, the access matrix and the gate's 403 page. Each page still checks for itself. */
export const ALL_PAGES: readonly Page[] = PAGES.concat(CONFIG.pages ?? [])

const findPath = createPatternFinder(ALL_PAGES.map(({ path }) => path))

export function pageAt(pathname: string): Page | undefined {
  const path = findPath(pathname)
  return ALL_PAGES.find((page) => page.path === path)
}

export function opensFor({ role }: Page, roles: readonly string[]): boolean {
  return role === null || roles.includes(role)
}

export function navigationFor(roles: readonly string[]): Page[] {
  return ALL_PAGES.filter((page) => opensFor(page, roles) && !/\[|\(\./.test(page.path))
}
