// Reads source files for the checks of pages, handlers, layouts and actions.
import { posix } from 'node:path'
import ts from 'typescript'

export const CHECKS = ['getIdentity', 'getAccess', 'requireRole']

export function directivesOf(node) {
  const statements = node?.statements ?? []
  const end = statements.findIndex(
    (each) => !(ts.isExpressionStatement(each) && ts.isStringLiteral(each.expression)),
  )
  return statements.slice(0, end < 0 ? undefined : end).map(({ expression }) => expression.text)
}

export function nodesIn(root) {
  const nodes = []
  const visit = (node) => void (nodes.push(node), ts.forEachChild(node, visit))
  visit(root)
  return nodes
}

/** The path, from the root and without an ending, of a module of the project. Null for a package. */
export function resolve(file, specifier) {
  if (specifier.startsWith('@/')) return specifier.slice(2)
  return specifier.startsWith('.') ? posix.join(posix.dirname(file), specifier) : null
}

/** What each export of a file is bound to, and how its functions check access. */
export function readModule(file, text) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true)
  const [locals, names, imported, constants] = [new Map(), new Map(), new Map(), new Map()]
  for (const node of source.statements) {
    const has = (kind) => node.modifiers?.some((modifier) => modifier.kind === kind)
    const isVariable = ts.isVariableStatement(node)
    const isConstant = isVariable && node.declarationList.flags & ts.NodeFlags.Const
    for (const each of isVariable
      ? node.declarationList.declarations
      : ts.isFunctionDeclaration(node)
        ? [node]
        : []) {
      const name = each.name && !ts.isIdentifier(each.name) ? '*' : (each.name?.text ?? 'default')
      // What can be assigned to later may be anything.
      locals.set(name, isVariable && !isConstant ? undefined : (each.initializer ?? each))
      if (isConstant && each.initializer && ts.isStringLiteralLike(each.initializer)) {
        constants.set(name, each.initializer.text)
      }
      if (has(ts.SyntaxKind.ExportKeyword)) {
        names.set(has(ts.SyntaxKind.DefaultKeyword) ? 'default' : name, name)
      }
    }
    if (ts.isExportAssignment(node)) {
      locals.set('default', node.expression)
      names.set('default', ts.isIdentifier(node.expression) ? node.expression.text : 'default')
    }
    if (ts.isExportDeclaration(node) && !node.isTypeOnly) {
      if (!node.exportClause?.elements) names.set('*', null)
      for (const { name, propertyName = name, isTypeOnly } of node.exportClause?.elements ?? []) {
        if (!isTypeOnly) names.set(name.text, node.moduleSpecifier ? null : propertyName.text)
      }
    }
    if (ts.isImportDeclaration(node) && resolve(file, node.moduleSpecifier.text) === 'lib/server/access') {
      for (const { name, propertyName = name } of node.importClause?.namedBindings?.elements ?? []) {
        imported.set(name.text, propertyName.text)
      }
    }
  }

  // A name that is declared twice in the file may mean the other one.
  const declared = nodesIn(source).filter(
    (node) =>
      ts.isVariableDeclaration(node) ||
      ts.isParameter(node) ||
      ts.isBindingElement(node) ||
      ts.isFunctionDeclaration(node),
  )
  const declarationsOf = (name) => declared.filter((node) => node.name?.text === name).length

  function callTo(node, wanted) {
    const name = node && ts.isCallExpression(node) && node.expression.getText()
    return name && wanted.includes(imported.get(name)) && declarationsOf(name) === 0 ? node : null
  }

  /** The role that a function's first statement demands: null for any identity, undefined for no check. */
  function roleOf(fn, checks = CHECKS) {
    // A parameter's default value is worked out before any statement.
    if (fn?.parameters?.flatMap(nodesIn).some(ts.isCallLikeExpression)) return undefined
    const first = fn?.body?.statements?.[directivesOf(fn.body).length]
    const value =
      first &&
      (ts.isVariableStatement(first)
        ? first.declarationList.declarations[0].initializer
        : ts.isExpressionStatement(first) && first.expression)
    const call = value && ts.isAwaitExpression(value) && callTo(value.expression, checks)
    if (!call) return undefined
    if (!callTo(call, ['requireRole'])) return null
    const [role] = call.arguments
    if (!role || ts.isStringLiteralLike(role)) return role?.text
    // A constant from another file will do. A parameter, which the caller chooses, will not.
    const root = nodesIn(role).find(ts.isIdentifier)?.text
    if (declarationsOf(root) > (locals.get(root) ? 1 : 0) || nodesIn(role).some(ts.isCallLikeExpression)) {
      return undefined
    }
    return constants.get(role.getText()) ?? role.getText()
  }

  return {
    source,
    callTo,
    roleOf,
    exported: new Map([...names].map(([name, local]) => [name, locals.get(local)])),
  }
}
