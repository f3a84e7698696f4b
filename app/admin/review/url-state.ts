import type { ViewQuery } from '@/lib/server/admin/review/views'
import { getRuntime } from '@/lib/server/runtime/runtime'

type Tab = [name: ViewQuery['tab'], label: string]

const BY_ROLE: Tab = ['roles', 'By role']
const BY_PERSON: Tab = ['people', 'By person']

/** The first tab is the default. */
export function listTabs(): [Tab, ...Tab[]] {
  return getRuntime().store
    ? [['attention', 'Needs attention'], BY_ROLE, BY_PERSON, ['completed', 'Completed reviews']]
    : [BY_PERSON, BY_ROLE]
}

export function parseViewQuery(params: Record<string, string | string[] | undefined>): ViewQuery {
  const [name, review, since, role, q, list, page] = [
    'tab',
    'review',
    'since',
    'role',
    'q',
    'list',
    'page',
  ].map((key) => [params[key]].flat()[0] || undefined)
  const tabs = listTabs()
  const [tab] = tabs.find(([other]) => other === name) ?? tabs[0]
  return { tab, review, since, role, q, list, page }
}

export function toParams(query: Partial<ViewQuery>): [string, string][] {
  return Object.entries(query).filter(([, value]) => value)
}

export function hrefOf(query: Partial<ViewQuery>): string {
  return `/admin/review?${new URLSearchParams(toParams(query))}`
}
