// An ESLint rule that keeps the imports between folders pointing one way.
import { posix, relative } from 'node:path'
import { ROOT } from './run-step.js'

/**
 * A file may import from its own layer and from the layers listed before it. A file belongs to the longest
 * entry that its path starts with. docs/architecture.md says what each layer holds.
 */
const LAYERS = [
  'lib/util',
  'lib/refusal',
  'lib/audience',
  'lib/iap',
  'lib/google',
  'lib/policy/model',
  'lib/policy/evaluate',
  'lib/policy/assess',
  'lib/policy/wording',
  'lib/policy/parse',
  'lib/policy/analysis',
  'lib/policy/diff',
  'lib/store/model',
  'lib/store/db',
  'lib/store/drivers/postgres',
  'lib/store/drivers',
  'lib/store/people',
  'lib/store/audit',
  'lib/store/grants',
  'lib/store/requests',
  'lib/store',
  'lib/server/notifications',
  'lib/server/runtime',
  'lib/server/http',
  'lib/server/authz',
  'lib/server',
  'lib/server/middleware',
  'lib/server/admin',
  'lib/server/startup',
  'lib/client',
  'app/_components',
  'app/_dashboard',
  'app/_shell',
  'app',
  'cli/util',
  'cli/emulator',
  'cli',
  'scripts',
  'scripts/check',
]

/**
 * @param {string} path From the project's root, with or without an extension.
 * @returns {string | undefined} Undefined for a path outside every layer, such as a test or a company's folder.
 */
function findLayer(path) {
  const matching = LAYERS.filter(
    (layer) => path.startsWith(`${layer}/`) || path.replace(/\.ts$/, '') === layer,
  )
  return matching.sort((a, b) => b.length - a.length)[0]
}

/** @type {import('eslint').Rule.RuleModule} */
export const layersRule = {
  create(context) {
    const file = relative(ROOT, context.filename).replaceAll('\\', '/')
    const ownLayer = findLayer(file)
    if (!ownLayer) return {}

    /** @param {import('estree').Literal} source */
    const checkImport = (source) => {
      const specifier = String(source.value)
      if (!/^(\.|@\/)/.test(specifier)) return
      const path = specifier.startsWith('@/') ? specifier.slice(2) : posix.join(file, '..', specifier)
      const layer = findLayer(path)
      if (!layer || LAYERS.indexOf(layer) <= LAYERS.indexOf(ownLayer)) return
      const message = `${ownLayer} may not import from ${layer}, which comes after it in scripts/lint-layers.js.`
      context.report({ node: source, message })
    }
    return {
      ':matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration) > Literal.source':
        checkImport,
    }
  },
}
