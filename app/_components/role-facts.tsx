// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import type { RoleSummary } from '@/lib/server/admin/requests/role-options'
import { RoleBadges } from './notice'

/** Returns the items of `Facts` that say what a role is for and what it gives. */
export function listRoleFacts(summary: RoleSummary, reader: 'you' | 'them'): [string, ReactNode][] {
  const { description, pages, includes } = summary
  return [
    ['About the role', description ?? null],
    [`Lets ${reader} open`, pages.join(', ') || (!description && 'No additional page')],
    ['Also gives', includes.length > 0 && <RoleBadges roles={includes} />],
  ]
}
