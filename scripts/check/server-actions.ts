import type { CheckContext } from './access-checks'
import { directivesOf, isFunction, nodesIn } from './typescript-project'

/**
 * Warns of Server Actions without a check of their own. An action can be posted to every page whose bundle
 * contains its file, so no page's role protects it.
 */
export function findActionWarnings(file: string, { project, requiredRoles }: CheckContext): string[] {
  const source = project.sources.get(file)
  if (!source || !source.text.includes('use server')) return []
  const functions = nodesIn(source).filter(isFunction)
  const exportedActions = directivesOf(source).includes('use server') ? project.exportsOf(source) : []
  const inlineActions = functions
    .filter(({ body }) => directivesOf(body).includes('use server'))
    .map((action) => {
      const line = source.getLineAndCharacterOfPosition(action.getStart()).line + 1
      return [action.name?.getText() ?? `on line ${line}`, action] as const
    })
  return [...exportedActions, ...inlineActions].flatMap(([name, entry]) => {
    const { kind } = requiredRoles.readFunction(entry)
    if (kind === 'unproven') {
      return `the action ${name} does not start by awaiting its check, nor is it in one of the guards`
    }
    return kind === 'signed-in' && /^app(\/api)?\/admin\//.test(file)
      ? `the action ${name} requires no role`
      : []
  })
}
