// Looks up a path's required roles, redirect and body limit. A path is resolved to a route as Next would
// resolve it, among the routes that the build found.
import { createPatternFinder, decodeIfValid, toRegExpSource } from '../../util/route-pattern'
import { CONFIG, rolesOf } from '../config'
import { MAX_BODY_BYTES } from '../http/limits'
import { ALL_PAGES } from '../pages'
import { BUILD_MANIFEST } from '../runtime/build-manifest'

// Handlers and public files are included, because one of them may take precedence over a page's pattern.
const findRoute = createPatternFinder([...BUILD_MANIFEST.routes, ...ALL_PAGES.map(({ path }) => path)])
const ROLES_BY_PAGE = new Map(
  ALL_PAGES.filter(({ role }) => role !== null).map((page) => [page.path, rolesOf(page)]),
)
for (const { path, entryPath } of BUILD_MANIFEST.intercepts) {
  const roles = ROLES_BY_PAGE.get(entryPath)
  if (roles) ROLES_BY_PAGE.set(path, roles)
}
const BODY_LIMITS = new Map(
  // A policy file of 1 MiB grows when it is decoded and sent as JSON.
  Object.entries({ '/api/admin/policy/preview': 4 * 1024 * 1024, ...CONFIG.bodyLimits }),
)

const INTERCEPTS = BUILD_MANIFEST.intercepts.map(({ path, target, from }) => ({
  path,
  target: new RegExp(`^${toRegExpSource(target)}/?$`, 'i'),
  from: new RegExp(`^${toRegExpSource(from)}(/|$)`),
}))

/**
 * Returns one list of roles for each listed page that Next may render for a request. The caller must hold at
 * least one role from every list. Next renders a layout and loading.tsx alongside their page, whatever the
 * page then decides, so only this check holds them back.
 */
export function requiredRolesAt(pathname: string, headers: Headers): (readonly string[])[] {
  // On a navigation inside the app, Next may render an intercepting route in place of the target.
  const fromPath = headers.get('next-url')
  const intercepts =
    fromPath === null
      ? []
      : INTERCEPTS.filter(({ target, from }) => target.test(pathname) && from.test(fromPath))
  // If the path spells out a pattern, such as /people/[name], Next's router and its renderer may choose
  // different pages. Both are checked.
  const decodedPath = decodeIfValid(pathname).replace(/\/$/, '')
  const literalPattern = decodedPath.includes('[') ? decodedPath : undefined
  return [findRoute(pathname), literalPattern, ...intercepts.map(({ path }) => path)]
    .map((path) => ROLES_BY_PAGE.get(path ?? ''))
    .filter((roles) => roles !== undefined)
}

const REDIRECTS = new Map(
  Object.entries(CONFIG.redirects ?? {}).map(([from, to]) => [decodeIfValid(from), to]),
)

/** Returns the URL to which app.config.ts redirects a request, if any, with the request's query appended. */
export function findRedirect(url: string, pathname: string): URL | undefined {
  const to = REDIRECTS.size > 0 && REDIRECTS.get(decodeIfValid(pathname).replace(/\/$/, ''))
  if (!to) return undefined
  const target = new URL(to, url)
  target.search = [target, new URL(url)].flatMap(({ search }) => search.slice(1) || []).join('&')
  return target
}

export function bodyLimitAt(url: string): number {
  return BODY_LIMITS.get(findRoute(new URL(url, 'http://app').pathname) ?? '') ?? MAX_BODY_BYTES
}
