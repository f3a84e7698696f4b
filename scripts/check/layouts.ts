import ts from 'typescript'
import { rolesOf, type PageEntry } from '../../lib/server/config'
import type { CheckContext } from './access-checks'
import { findPageEntry } from './intercepting-routes'
import { PAGE_EXPORTS, parseAppFile } from './routes'
import { directivesOf, importsOf, nodesIn, type Project } from './typescript-project'

const WRAPPER_FILE = /^(layout|template|loading|default|not-found|forbidden|unauthorized)\.[jt]sx?$/
/** Matches the packages and assets that only render, and cannot read data. */
const RENDER_ONLY_IMPORT =
  /^(react|next\/(link|image|navigation|font\/\w+)|clsx(\/lite)?|classnames|tailwind-merge|class-variance-authority|lucide-react|radix-ui|@radix-ui\/.+)$|\.(s?css|svg|png|jpe?g|webp)$/

/**
 * Next renders a layout or loading.tsx for anybody who may open any page below it. If those pages require
 * different roles, the layout must either read no data, or start with a check that the visitors of all those
 * pages pass. What the layout reads after that check cannot be judged here.
 */
export function findLayoutWarnings(
  file: string,
  { project, requiredRoles, pages, includes }: CheckContext,
): string[] {
  const appFile = parseAppFile(file)
  const source = project.sources.get(file)
  if (!appFile || !source || !WRAPPER_FILE.test(appFile.name)) return []

  // A file in a @slot folder is rendered beside the pages of the slot's parent folder.
  const scope = `${['app', ...appFile.folders].join('/').replace(/\/@.*/, '')}/`
  const paths = [...project.files.keys()]
    .filter((other) => other.startsWith(scope) && /\/page\.\w+$/.test(other))
    .flatMap((other) => parseAppFile(other)?.path ?? [])
  const wrappedPages = paths.flatMap((path) => findPageEntry(path, pages) ?? [])
  const hasMixedRoles = new Set(wrappedPages.map((page) => rolesOf(page).toSorted().join())).size > 1

  return [...project.exportsOf(source)]
    .filter(([name]) => PAGE_EXPORTS.includes(name))
    .flatMap(([name, entry]) => {
      const requirement = requiredRoles.readLayout(entry)
      if (requirement.kind === 'unproven') {
        return hasMixedRoles && !readsNoData(file, project)
          ? `${name} wraps pages of different roles, so it must start by awaiting a check that all of them pass`
          : []
      }
      if (requirement.kind !== 'roles') return []
      const { roles } = requirement
      const passesCheck = (pageRole: string): boolean => roles.some((role) => includes(pageRole, role))
      const admitsAllVisitors = (page: PageEntry): boolean =>
        rolesOf(page).length > 0 && rolesOf(page).every(passesCheck)
      const blockedPage = wrappedPages.find((page) => !admitsAllVisitors(page))
      return blockedPage
        ? `${name} requires ${roles.join(' or ')}, and so refuses people who may open ${blockedPage.path}`
        : []
    })
}

/** Returns true if neither the file nor anything that it imports could read data on the server. */
function readsNoData(file: string, project: Project, visitedFiles = new Set<string>()): boolean {
  const source = project.sources.get(file)
  if (!source || visitedFiles.has(file) || directivesOf(source).includes('use client')) return true
  const mayReadData = (node: ts.Node): boolean =>
    ts.isIdentifier(node)
      ? ['use', 'fetch', 'process', 'globalThis', 'require'].includes(node.text)
      : ts.isAwaitExpression(node) ||
        node.kind === ts.SyntaxKind.AsyncKeyword ||
        node.kind === ts.SyntaxKind.ImportKeyword
  return (
    !nodesIn(source).some(mayReadData) &&
    importsOf(source).every((specifier) => {
      if (RENDER_ONLY_IMPORT.test(specifier)) return true
      // Only components and the helpers in lib/ and lib/util/ are followed. Any other module may hold data.
      const importedFile = project.resolveImport(file, specifier) ?? ''
      const isComponentOrHelper = /x$|^lib\/(util\/)?[^/]+$|^components\//.test(importedFile)
      return isComponentOrHelper && readsNoData(importedFile, project, visitedFiles.add(file))
    })
  )
}
