import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import ts from 'typescript'
import { validatePolicyText } from '../../lib/policy/analysis/lint'
import { expandRole, type Policy } from '../../lib/policy/model/policy'
import { decodePolicy } from '../../lib/policy/parse/encoding'
import { EMPTY_POLICY_TEXT, parsePolicy } from '../../lib/policy/parse/parse-policy'
import { CONFIG } from '../../lib/server/config'
import { ALL_PAGES } from '../../lib/server/pages'
import type { BuildManifest } from '../../lib/server/runtime/build-manifest'
import { routePathOf, sourceFiles } from '../source-files.js'
import { findAccessWarnings } from './access-checks'
import { listIntercepts } from './intercepting-routes'
import { checkMigrations, readMigrations } from './migrations'
import { findMisplacedFiles } from './misplaced-files'
import { loadPageIcons } from './page-icons'
import { createRequiredRolesReader } from './required-roles'
import { parseAppFile } from './routes'
import { usesCacheDirective } from './shared-caches'
import { findTailwindPages } from './tailwind-pages'
import { createProject, nodesIn, readFiles } from './typescript-project'

// next.config.js loads this module alone, and needs these too.
export { CONFIG, loadPageIcons, readMigrations }

/** Collects what the running app must know about its source. next.config.js embeds it in the build. */
export function createBuildManifest(root: string): BuildManifest {
  const project = createProject(readFiles(root))
  const guards = CONFIG.guards ?? []
  const routes = listRoutes(root)

  const { listRoleNames } = createRequiredRolesReader(project, guards)
  const roles: Record<string, string> = {}
  for (const [file, source] of project.sources) {
    // Any call that is awaited or returned may be a check, even if it is not a function's first statement.
    const calls = nodesIn(source)
      .filter(ts.isCallExpression)
      .filter(
        ({ parent }) =>
          ts.isAwaitExpression(parent) || ts.isReturnStatement(parent) || ts.isArrowFunction(parent),
      )
    for (const role of calls.flatMap(listRoleNames)) roles[role] ??= file
  }

  const policy = readPolicyOrEmpty(root)
  const includes = (role: string, other: string): boolean => expandRole(policy, role).includes(other)
  return {
    routes,
    intercepts: listIntercepts(routes, ALL_PAGES),
    roles,
    tailwindPages: findTailwindPages(project),
    usesCacheDirective: usesCacheDirective(project),
    warnings: [
      ...findAccessWarnings(project, { pages: ALL_PAGES, guards, includes }),
      ...findMisplacedFiles(root, [...project.files.keys()]),
      ...checkMigrations(readMigrations(root)).warnings,
    ],
  }
}

export function listRoutes(root: string): string[] {
  const routes = sourceFiles(root).flatMap((file) => {
    if (file.startsWith('public/')) return encodeURI(file.slice('public'.length))
    const appFile = parseAppFile(file)
    if (!appFile) return []
    if (/^(page|route)\.[jt]sx?$/.test(appFile.name)) return appFile.path
    return /^(favicon|robots|manifest|(apple-)?icon\d*)\.\w+$/.test(appFile.name)
      ? routePathOf([...appFile.folders, appFile.name])
      : []
  })
  return [...new Set([...routes, '/_next/static/[...file]'])]
}

/**
 * The policy tells the checks which role includes which. If the project has no valid policy file, as when
 * the policy is kept elsewhere, only the built-in roles are known.
 */
function readPolicyOrEmpty(root: string): Policy {
  const file = ['policy.yaml', 'policy.demo.yaml'].map((name) => join(root, name)).find(existsSync)
  return (
    (file && validatePolicyText(decodePolicy(readFileSync(file)), []).policy) ||
    parsePolicy(EMPTY_POLICY_TEXT)
  )
}
