import ts from 'typescript'
import { rolesOf } from '../../lib/server/config'
import { routePathOf } from '../source-files.js'
import type { CheckContext } from './access-checks'
import { findPageEntry, resolveInterceptedPath } from './intercepting-routes'
import { nodesIn } from './typescript-project'

const HANDLER_EXPORTS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS', '*']
const UNCHECKABLE_FILE =
  /^(sitemap|robots|manifest|(apple-)?icon\d*|(opengraph|twitter)-image\d*)\.[jt]sx?$|^page\.mdx?$/

export const PAGE_EXPORTS: readonly string[] = ['default', 'generateMetadata', 'generateViewport', '*']

/** Returns null unless Next may serve the file: it must be under app/, and not in a _private folder. */
export function parseAppFile(file: string): { folders: string[]; name: string; path: string } | null {
  const [top, ...folders] = file.split('/')
  const name = folders.pop() ?? ''
  return top !== 'app' || folders.some((folder) => folder.startsWith('_'))
    ? null
    : { folders, name, path: routePathOf(folders) }
}

/** Warns of a page or route handler whose access check is missing, or differs from the table of pages. */
export function findRouteWarnings(file: string, context: CheckContext): string[] {
  const source = context.project.sources.get(file)
  if (source && usesForbidden(source)) {
    return [
      'Next’s forbidden() leaves no event in the audit trail. Use requireRole or requireAnyRole, or forbid() for a check of your own',
      ...findExportWarnings(file, context),
    ]
  }
  return /^pages\//.test(file) && source
    ? ['the middleware checks no role for the Pages Router. Move it under app/']
    : findExportWarnings(file, context)
}

function findExportWarnings(file: string, { project, requiredRoles, pages }: CheckContext): string[] {
  const appFile = parseAppFile(file)
  const source = project.sources.get(file)
  if (appFile && UNCHECKABLE_FILE.test(appFile.name)) return ['this kind of route cannot be checked']
  if (!appFile || !source || !/^(page|route)\.[jt]sx?$/.test(appFile.name)) return []

  const { path } = appFile
  const isHandler = appFile.name.startsWith('route')
  const isAdminPath = /^(\/api)?\/admin(\/|$)/.test(path)
  return [...project.exportsOf(source)]
    .filter(([name]) => (isHandler ? HANDLER_EXPORTS : PAGE_EXPORTS).includes(name))
    .flatMap(([name, entry]) => {
      const requirement = isHandler ? requiredRoles.readHandler(entry) : requiredRoles.readFunction(entry)
      if (requirement.kind === 'unproven') {
        return `${name} does not start by awaiting its check${isHandler ? ' inside route()' : ''}`
      }
      if (requirement.kind === 'signed-in' && isAdminPath) return `${name} requires no role`
      if (isHandler) return []

      const listedPage = findPageEntry(path, pages)
      const entryPath = listedPage?.path ?? resolveInterceptedPath(path)
      if (requirement.kind === 'guard') {
        return listedPage ? [] : `${entryPath} needs an entry in app.config.ts`
      }
      const roles = requirement.kind === 'signed-in' ? [] : requirement.roles
      if (listedPage && toSetKey(rolesOf(listedPage)) === toSetKey(roles)) return []
      const expectedField = roles.length > 1 ? `anyRole ${roles.join(', ')}` : `role ${roles[0] ?? null}`
      return listedPage && entryPath !== path
        ? `${name} must check the same roles as ${entryPath}, which it intercepts, or ${path} needs an entry with ${expectedField} in app.config.ts`
        : `${entryPath} needs an entry with ${expectedField} in app.config.ts`
    })
}

/** Two lists get the same key if they have the same roles, in any order. */
const toSetKey = (roles: readonly string[]): string => [...new Set(roles)].sort().join()

function usesForbidden(source: ts.SourceFile): boolean {
  if (!source.text.includes('forbidden')) return false
  return source.statements.some((node) => {
    const specifier =
      (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) && node.moduleSpecifier?.getText()
    if (!specifier || !/^.next\/navigation(\.js)?.$/.test(specifier)) return false
    const namespace = nodesIn(node).find(ts.isNamespaceImport)?.name.text
    return namespace
      ? source.text.includes(`${namespace}.forbidden`)
      : nodesIn(node).some((child) => ts.isIdentifier(child) && child.text === 'forbidden')
  })
}
