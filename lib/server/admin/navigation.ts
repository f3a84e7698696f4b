import type { IconNode } from 'lucide-react'
import { navigationFor, type Page } from '../pages'
import { getRuntime } from '../runtime/runtime'

/** The shapes of the icons that app.config.ts names. scripts/check/page-icons.ts loads them during the build. */
const ICONS = JSON.parse(process.env.IAP_ADMIN_PAGE_ICONS ?? '{}') as Record<string, IconNode>

/** Without a database, these pages only say that they need one. */
const DATABASE_PATHS = ['/access', '/admin/audit', '/admin/people']

export interface PageLink extends Page {
  iconNode?: IconNode
}

/** Returns the links that the navigation and the dashboard show to a person with these roles. */
export function listPageLinks(roles: readonly string[]): PageLink[] {
  const { store } = getRuntime()
  return navigationFor(roles)
    .filter(({ path }) => store !== null || !DATABASE_PATHS.includes(path))
    .map((page) => (page.icon ? { ...page, iconNode: ICONS[page.icon] } : page))
}
