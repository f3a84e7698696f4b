import ts from 'typescript'
import { directivesOf, nodesIn, readModule } from './syntax'

/**
 * What is wrong with the Server Actions in any file. An action can be posted to every page whose bundle
 * holds its file, so no page's role protects it.
 */
export function actionFaultsIn(file, text) {
  if (!/use (server|cache)/.test(text)) return []
  const { source, exported, roleOf } = readModule(file, text)
  const functions = nodesIn(source).filter(ts.isFunctionLike)
  if (
    [source, ...functions.map(({ body }) => body)]
      .flatMap(directivesOf)
      .some((each) => each.startsWith('use cache'))
  ) {
    return ['uses a cache that all people share']
  }

  const lineOf = (node) => source.getLineAndCharacterOfPosition(node.getStart()).line + 1
  const inline = functions.filter(({ body }) => directivesOf(body).includes('use server'))
  return [
    ...(directivesOf(source).includes('use server') ? exported : []),
    ...inline.map((fn) => [fn.name?.getText() ?? `on line ${lineOf(fn)}`, fn]),
  ].flatMap(([name, fn]) => {
    const role = roleOf(fn)
    if (role === undefined) return `the action ${name} does not start by awaiting its check`
    return role === null && /^app(\/api)?\/admin\//.test(file) ? `the action ${name} demands no role` : []
  })
}
