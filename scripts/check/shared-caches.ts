// Next's two caches, 'use cache' and unstable_cache, keep one result for everybody, and do not run the function
// again for the next person. So a cached function is safe only if its result depends on nothing but its key.
import ts from 'typescript'
import { directivesOf, fileOf, isFunction, nodesIn, type Project } from './typescript-project'

/** The functions that read who the caller is, by the file that declares them. */
const CALLER_FUNCTIONS: Readonly<Record<string, RegExp>> = {
  'lib/server/access.ts': /./,
  'lib/server/audit.ts': /^audit$/,
}

/** Warns of each cached function that depends on who calls it. */
export function findCacheWarnings(file: string, { project }: { project: Project }): string[] {
  const source = project.sources.get(file)
  if (!source || !/use cache|unstable_cache/.test(source.text)) return []
  const cacheCalls = nodesIn(source)
    .filter(ts.isCallExpression)
    .filter((call) => isUnstableCacheCall(call, source))
  const cachedFunctions = [
    ...(hasCacheDirective(source) ? project.exportsOf(source).values() : []),
    ...nodesIn(source).filter((node) => isFunction(node) && hasCacheDirective(node.body)),
    ...cacheCalls.map((call) => project.resolveValue(call.arguments[0])),
  ]
  return [
    ...cachedFunctions
      .flatMap((cached) => findCallerFunction(cached, project, new Set()) ?? [])
      .map(
        (name) =>
          `a cached function calls ${name}(), but everybody shares its result, so that call would run for the first person only. Call ${name}() outside the cached function, and pass in what the result depends on`,
      ),
    // Next adds such variables to the key of 'use cache' by itself.
    ...cacheCalls
      .flatMap((call) => listVariablesMissingFromKey(call, project))
      .map(
        (name) =>
          `a cached function reads ${name}, which is not in its key, so everybody would get the first person’s result. Pass ${name} as an argument`,
      ),
  ]
}

export function usesCacheDirective({ sources }: Project): boolean {
  return [...sources.values()].some(
    (source) => source.text.includes('use cache') && nodesIn(source).some(hasCacheDirective),
  )
}

function hasCacheDirective(node: ts.Node): boolean {
  return directivesOf(node).some((directive) => directive.startsWith('use cache'))
}

function isUnstableCacheCall({ expression }: ts.CallExpression, source: ts.SourceFile): boolean {
  if (ts.isPropertyAccessExpression(expression)) return expression.name.text === 'unstable_cache'
  return source.statements
    .filter(ts.isImportDeclaration)
    .flatMap(nodesIn)
    .filter(ts.isImportSpecifier)
    .some(
      ({ name, propertyName = name }) =>
        propertyName.text === 'unstable_cache' && name.text === expression.getText(),
    )
}

/** Returns the name of a function in `CALLER_FUNCTIONS` that this one calls, directly or through helpers. */
function findCallerFunction(
  node: ts.Node | undefined,
  project: Project,
  visited: Set<ts.Node>,
): string | undefined {
  if (!isFunction(node) || visited.has(node)) return undefined
  visited.add(node)
  const name = node.name?.getText() ?? ''
  if (CALLER_FUNCTIONS[fileOf(node)]?.test(name)) return name
  for (const call of nodesIn(node.body).filter(ts.isCallExpression)) {
    const found = findCallerFunction(project.resolveValue(call.expression), project, visited)
    if (found) return found
  }
  return undefined
}

/** Lists the variables of an enclosing function that the callback of unstable_cache reads, and its key lacks. */
function listVariablesMissingFromKey(call: ts.CallExpression, project: Project): string[] {
  const callback = project.resolveValue(call.arguments[0])
  if (!isFunction(callback)) return []
  const declarationsIn = (node: ts.Node | undefined): ts.Declaration[] =>
    (node ? nodesIn(node) : []).filter(ts.isIdentifier).flatMap((name) => project.declarationOf(name) ?? [])
  const key = call.arguments[1]
  const inKey = new Set([key, project.resolveValue(key)].flatMap(declarationsIn))
  const isFromEnclosingFunction = (declaration: ts.Declaration): boolean => {
    const owner = ts.findAncestor(declaration.parent, ts.isFunctionLike)
    return owner !== undefined && ts.findAncestor(callback.parent, (node) => node === owner) !== undefined
  }
  return [...new Set(declarationsIn(callback.body))]
    .filter((node) => ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node))
    .filter((declaration) => isFromEnclosingFunction(declaration) && !inKey.has(declaration))
    .map(({ name }) => name.getText())
}
