import { createPatternFinder } from '../util/route-pattern'
import { CONFIG, DASHBOARD_PATH, rolesOf, type Page } from './runtime/app-config'

export { DASHBOARD_PATH, type Page }

/** The built-in pages. A company lists its own in app.config.ts. */
export const PAGES: readonly Page[] = [
  { path: '/', title: 'Dashboard', role: null, group: 'mine' },
  { path: '/access/me', title: 'Dashboard', role: null, group: 'mine' },
  { path: '/access', title: 'Access requests', role: null, group: 'mine' },
  { path: '/admin', title: 'Status', role: 'viewer', group: 'admin' },
  { path: '/admin/policy', title: 'Policy', role: 'auditor', group: 'admin' },
  { path: '/admin/audit', title: 'Audit trail', role: 'auditor', group: 'admin' },
  { path: '/admin/review', title: 'Access review', role: 'auditor', group: 'admin' },
  { path: '/admin/people', title: 'People', role: 'admin', group: 'admin' },
  { path: '/admin/people/[name]', title: 'Person', role: 'admin', group: 'admin' },
  { path: '/audience', title: 'Audience', role: null, group: 'admin' },
]

/**
 * The built-in pages and the company's. The navigation, the table of pages and roles, and the gate's role
 * check read this list. Each page must still check its role itself.
 */
export const ALL_PAGES: readonly Page[] = PAGES.concat(
  (CONFIG.pages ?? []).map((page) => ({ ...page, role: rolesOf(page)[0] ?? null })),
)

const findPath = createPatternFinder(ALL_PAGES.map(({ path }) => path))

export function pageAt(pathname: string): Page | undefined {
  const path = findPath(pathname)
  return ALL_PAGES.find((page) => page.path === path)
}

/** Returns whether a person with these roles may open the page. */
export function opensFor(page: Page, roles: readonly string[]): boolean {
  return page.role === null || rolesOf(page).some((role) => roles.includes(role))
}

/**
 * Returns the pages that a link can lead to, which excludes dynamic and intercepting routes. The dashboard
 * has two paths, and is listed under one.
 */
export function linkablePages(): Page[] {
  const otherDashboardPath = CONFIG.home ? '/' : '/access/me'
  return ALL_PAGES.filter(({ path }) => path !== otherDashboardPath && !/\[|\(\./.test(path))
}

/** Returns the pages that the navigation shows to a person with these roles. */
export function navigationFor(roles: readonly string[]): Page[] {
  const hiddenPaths = roles.includes('admin')
    ? []
    : (CONFIG.hidden ?? []).map((path) => (path === '/' ? DASHBOARD_PATH : path))
  // Anybody may open the audience page, but it is a tool for operators, and so is listed beside the status page.
  if (!roles.includes('viewer')) hiddenPaths.push('/audience')
  return linkablePages().filter((page) => opensFor(page, roles) && !hiddenPaths.includes(page.path))
}
