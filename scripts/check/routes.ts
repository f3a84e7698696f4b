import { routePathOf } from '../source.js'
import { readModule } from './syntax'

const METHODS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']
const UNCHECKABLE =
  /^(sitemap|robots|manifest|(apple-)?icon\d*|(opengraph|twitter)-image\d*)\.[jt]sx?$|^page\.mdx?$/

/** What is wrong with a page or handler, as far as access goes. `file` is below app/. */
export function faultsIn(file, text, pages) {
  const folders = file.split('/')
  const name = folders.pop()
  if (folders.some((folder) => folder.startsWith('_'))) return []
  if (UNCHECKABLE.test(name)) return ['is a kind of route that cannot be checked']
  const kind = /^(page|route)\.[jt]sx?$/.exec(name)?.[1]
  if (!kind) return []

  const path = routePathOf(folders)
  const { exported, callTo, roleOf } = readModule(`app/${file}`, text)
  const entries =
    kind === 'route' ? [...METHODS, '*'] : ['default', 'generateMetadata', 'generateViewport', '*']
  return entries
    .filter((entry) => exported.has(entry))
    .flatMap((entry) => {
      const node = exported.get(entry)
      const role = roleOf(kind === 'route' ? callTo(node, ['route'])?.arguments[0] : node)
      if (role === undefined) {
        return `${entry} does not start by awaiting its check${kind === 'route' ? ' inside route()' : ''}`
      }
      if (role === null && /^(\/api)?\/admin(\/|$)/.test(path)) return `${entry} demands no role`
      const listed = pages.find((page) => page.path === path)
      return kind === 'route' || listed?.role === role
        ? []
        : `${path} needs an entry with role ${role} in app.config.ts`
    })
}
