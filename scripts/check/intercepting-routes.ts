import {
  extractInterceptionRouteInformation,
  isInterceptionRouteAppPath,
} from 'next/dist/shared/lib/router/utils/interception-routes.js'
import type { PageEntry } from '../../lib/server/config'
import type { BuildManifest } from '../../lib/server/runtime/build-manifest'

/** Makes /invoices/[id] and /invoices/[number] equal, as they match the same URLs. */
const withoutParameterNames = (path: string): string => path.replace(/(\[+(?:\.{3})?)[^\]]+/g, '$1')

/** Returns the path of the page that a route intercepts, or the route's own path if it intercepts none. */
export function resolveInterceptedPath(path: string): string {
  return isInterceptionRouteAppPath(path) ? extractInterceptionRouteInformation(path).interceptedRoute : path
}

/** Returns a page's entry in the table of pages. An intercepting route that has none shares its target's. */
export function findPageEntry(path: string, pages: readonly PageEntry[]): PageEntry | undefined {
  const ownEntry = pages.find((page) => page.path === path)
  if (ownEntry || !isInterceptionRouteAppPath(path)) return ownEntry
  const target = withoutParameterNames(resolveInterceptedPath(path))
  return pages.find((page) => withoutParameterNames(page.path) === target)
}

export function listIntercepts(
  routes: readonly string[],
  pages: readonly PageEntry[],
): BuildManifest['intercepts'] {
  return routes.filter(isInterceptionRouteAppPath).map((path) => {
    const { interceptedRoute: target, interceptingRoute: from } = extractInterceptionRouteInformation(path)
    return { path, target, from, entryPath: findPageEntry(path, pages)?.path ?? path }
  })
}
