import ts from 'typescript'
import { routePathOf } from '../source.js'
import { CHECKS, directivesOf, nodesIn, readModule, resolve } from './syntax'

const WRAPPER = /^(layout|template|loading|default|not-found|forbidden|unauthorized)\.[jt]sx?$/
const DRAWS_ONLY = /^(react|next\/(link|image|navigation))$|\.css$/

/**
 * Next renders a layout or loading.tsx for whoever may open any page below it. So where those pages differ in
 * role, it either reads nothing, or starts with a check that all of them pass and reads what that allows.
 * `files` has the text of each source file by its path, and `includes(a, b)` says whether role a brings b.
 */
export function layoutFaultsIn(file, files, pages, includes) {
  const folders = file.split('/')
  if (folders[0] !== 'app' || !WRAPPER.test(folders.pop()) || folders.some((each) => each.startsWith('_'))) {
    return []
  }

  // What is in a slot shows beside the pages of the slot's parent.
  const scope = `${folders.join('/').replace(/\/@.*/, '')}/`
  const paths = [...files.keys()]
    .filter((other) => other.startsWith(scope) && /\/page\.\w+$/.test(other))
    .map((other) => routePathOf(other.split('/').slice(1, -1)))
  const wrapped = pages.filter(({ path }) => paths.includes(path))
  const isMixed = new Set(wrapped.map(({ role }) => role)).size > 1

  const { exported, roleOf } = readModule(file, files.get(file))
  return ['default', 'generateMetadata', 'generateViewport', '*']
    .filter((entry) => exported.has(entry))
    .flatMap((entry) => {
      const role = roleOf(exported.get(entry), [...CHECKS, 'getAccessIfAny'])
      if (role === undefined) {
        return isMixed && !readsNothing(file, files)
          ? `${entry} wraps pages of different roles, so it must start by awaiting a check that all of them pass`
          : []
      }
      const lower = role && wrapped.find((page) => page.role === null || !includes(page.role, role))
      return lower ? `${entry} demands ${role}, and so refuses people who may open ${lower.path}` : []
    })
}

function readsNothing(file, files, seen = new Set()) {
  if (seen.has(file)) return true
  const { source } = readModule(file, files.get(file))
  if (directivesOf(source).includes('use client')) return true
  return nodesIn(source).every((node) => {
    if (
      node.kind === ts.SyntaxKind.AsyncKeyword ||
      ts.isAwaitExpression(node) ||
      node.kind === ts.SyntaxKind.ImportKeyword
    ) {
      return false
    }
    if (ts.isIdentifier(node)) {
      return !['use', 'fetch', 'process', 'globalThis', 'require'].includes(node.text)
    }
    const specifier = node.moduleSpecifier?.text
    if (!specifier || node.isTypeOnly || node.importClause?.isTypeOnly || DRAWS_ONLY.test(specifier)) {
      return true
    }
    // Components, and the small helpers at the top of lib/. Any other module may hold data.
    const path = resolve(file, specifier)
    const other = [`${path}.tsx`, `${path}.jsx`, /^lib\/[^/]+$/.test(path) && `${path}.ts`].find((each) =>
      files.has(each),
    )
    return other !== undefined && readsNothing(other, files, seen.add(file))
  })
}
