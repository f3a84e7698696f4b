import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import interception from 'next/dist/shared/lib/router/utils/interception-routes.js'
import ts from 'typescript'
import { routePathOf, sourceFiles } from './source.js'

/**
 * What the running app must know of its own source.
 * @param {string} root
 * @returns {import('../lib/server/process/survey').Survey}
 */
export function survey(root) {
  const files = sourceFiles(root)
  const served = files.flatMap((file) => {
    const [top, ...folders] = file.split('/')
    const name = folders.pop() ?? ''
    if (top === 'public') return encodeURI(`/${[...folders, name].join('/')}`)
    if (top !== 'app' || folders.some((folder) => folder.startsWith('_'))) return []
    if (/^(page|route)\.[jt]sx?$/.test(name)) return routePathOf(folders)
    return /^(favicon|robots|manifest|(apple-)?icon\d*)\.\w+$/.test(name)
      ? routePathOf([...folders, name])
      : []
  })
  const intercepts = served.filter(interception.isInterceptionRouteAppPath).map((path) => {
    const { interceptedRoute, interceptingRoute } = interception.extractInterceptionRouteInformation(path)
    return { path, target: interceptedRoute, from: interceptingRoute }
  })

  /** @type {Record<string, string>} */
  const roles = {}
  for (const file of files.filter((name) => /\.[cm]?[jt]sx?$/.test(name))) {
    for (const role of rolesNamedIn(file, readFileSync(join(root, file), 'utf8'))) roles[role] ??= file
  }
  return { routes: [...new Set([...served, '/_next/static/[...file]'])], intercepts, roles }
}

/**
 * @param {string} file
 * @param {string} text
 * @returns {string[]} The roles that `requireRole` is called with, as text or as a constant of the file.
 */
function rolesNamedIn(file, text) {
  if (!text.includes('requireRole')) return []
  const callees = new Set(['requireRole'])
  /** @type {Map<string, string>} */
  const constants = new Map()
  /** @type {ts.CallExpression[]} */
  const calls = []
  /** @param {ts.Node} node */
  function visit(node) {
    if (ts.isImportSpecifier(node) && node.propertyName?.text === 'requireRole') callees.add(node.name.text)
    if (ts.isVariableDeclaration(node) && node.initializer && ts.isStringLiteralLike(node.initializer)) {
      constants.set(node.name.getText(), node.initializer.text)
    }
    if (ts.isCallExpression(node)) calls.push(node)
    ts.forEachChild(node, visit)
  }
  visit(ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true))
  return calls
    .filter(({ expression }) => callees.has(expression.getText().replace(/^\w+\./, '')))
    .flatMap(
      ({ arguments: [role] }) =>
        (role && (ts.isStringLiteralLike(role) ? role.text : constants.get(role.getText()))) ?? [],
    )
}

/**
 * @param {string} root
 * @returns {import('../lib/store/engine/additions').Migration[]} By name, and the same whichever way lines end.
 */
export function readMigrations(root) {
  return sourceFiles(root)
    .flatMap((file) => /^migrations\/([^/]+\.sql)$/i.exec(file)?.[1] ?? [])
    .map((name) => {
      const sql = new TextDecoder()
        .decode(readFileSync(join(root, 'migrations', name)))
        .replace(/\r\n/g, '\n')
        .trimEnd()
      if (/[\0\uFFFD]/.test(sql)) throw new Error(`migrations/${name} is not UTF-8 text. Save it as UTF-8.`)
      return { name, sql }
    })
}
