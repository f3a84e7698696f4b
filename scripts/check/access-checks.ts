import type { PageEntry } from '../../lib/server/config'
import { findLayoutWarnings } from './layouts'
import { createRequiredRolesReader, type RequiredRolesReader } from './required-roles'
import { findRouteWarnings } from './routes'
import { findActionWarnings } from './server-actions'
import { findCacheWarnings } from './shared-caches'
import type { Project } from './typescript-project'

export interface AccessRules {
  pages: readonly PageEntry[]
  guards: readonly string[]
  /** Returns whether holding `role` also gives `other`. */
  includes: (role: string, other: string) => boolean
}

export type CheckContext = AccessRules & { project: Project; requiredRoles: RequiredRolesReader }

/** Warns of each page, handler, action, layout and cache that could show or do something for the wrong person. */
export function findAccessWarnings(project: Project, rules: AccessRules): string[] {
  const context = { ...rules, project, requiredRoles: createRequiredRolesReader(project, rules.guards) }
  return [...project.files.keys()].flatMap((file) =>
    [findRouteWarnings, findActionWarnings, findLayoutWarnings, findCacheWarnings]
      .flatMap((check) => check(file, context))
      .map((warning) => `${file}: ${warning}.`),
  )
}
