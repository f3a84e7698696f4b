import { isList, isObject } from '../../util/json'
import { failAt, quote, suggest, type Diagnostic } from '../model/diagnostics'
import { TEST_ASSERTIONS } from '../model/policy'
import type { ParsedYaml, YamlPath } from './yaml'

const MAX_ROLES = 500
const BUILT_IN_INCLUDES: [string, string[]][] = [
  ['viewer', []],
  ['auditor', ['viewer']],
  ['admin', ['auditor']],
]

export interface RoleGraph {
  /** The roles that each role includes directly. Each key comes after every role that it includes. */
  includes: ReadonlyMap<string, readonly string[]>
  errors: Diagnostic[]
}

/**
 * Orders the roles by their includes, and reports invalid names, unknown roles and cycles. It reads the data
 * before validation, so that its errors can be listed together with the schema's.
 */
export function buildRoleGraph({ data, lineOf }: ParsedYaml): RoleGraph {
  const entries = Object.entries(isObject(data) && isObject(data.roles) ? data.roles : {})
  if (entries.length > MAX_ROLES) {
    failAt(lineOf(['roles']), `The policy has more than ${MAX_ROLES} roles. Merge some of them.`)
  }

  const errors: Diagnostic[] = []
  const declaredRoles = new Map(BUILT_IN_INCLUDES)
  for (const [name, role] of entries) {
    const message = validateRoleName(name, [...declaredRoles.keys()])
    const rawIncludes =
      isObject(role) && 'includes' in role ? [role.includes].flat() : (declaredRoles.get(name) ?? [])
    const includedNames = rawIncludes.filter((item) => typeof item === 'string')
    if (message) errors.push({ line: lineOf(['roles', name]), message })
    else declaredRoles.set(name, includedNames)
  }
  const suggestRole = (name: string): string => suggest(name, [...declaredRoles.keys()])

  const includes = new Map<string, string[]>()
  function visit(name: string, path: string[]): void {
    if (includes.has(name)) return
    const directIncludes = declaredRoles.get(name) ?? []
    for (const included of new Set(directIncludes)) {
      if (!declaredRoles.has(included)) {
        const line = lineOf(['roles', name, 'includes', directIncludes.indexOf(included)])
        const message = `Unknown role ${quote(included)} in includes. ${suggestRole(included)}`
        errors.push({ line, message })
      } else if (path.includes(included)) {
        const cycle = [...path.slice(path.indexOf(included)), included]
        // A built-in include has no line in the file, so report the last line of any include in the cycle.
        const line = Math.max(...cycle.map((role) => lineOf(['roles', role, 'includes'])))
        const message = `The includes form a cycle: ${cycle.join(' -> ')}. Remove one of these steps.`
        errors.push({ line, message })
      } else {
        visit(included, [...path, included])
      }
    }
    includes.set(name, [...new Set(directIncludes)])
  }
  for (const name of declaredRoles.keys()) visit(name, [name])

  for (const { path, key, value } of listRoleReferences(data)) {
    if (typeof value !== 'string' || declaredRoles.has(value)) continue
    errors.push({
      line: lineOf(path),
      message: `Unknown role ${quote(value)} in ${key}. ${suggestRole(value)}`,
    })
  }
  return { includes, errors }
}

/** Returns every value that must name a role, apart from those in `includes`. */
function listRoleReferences(data: unknown): { path: YamlPath; key: string; value: unknown }[] {
  const read = (value: unknown, key: string): unknown => (isObject(value) ? value[key] : undefined)
  const entriesAt = (key: string): [string, unknown][] => Object.entries(read(data, key) ?? {})
  const lists: [key: string, path: YamlPath, list: unknown][] = []
  for (const [name, role] of entriesAt('roles')) {
    lists.push([
      'approvers',
      ['roles', name, 'request', 'approvers'],
      read(read(role, 'request'), 'approvers'),
    ])
  }
  for (const [index, list] of entriesAt('exclusive')) {
    if (isList(list)) lists.push(['exclusive', ['exclusive', index], list])
  }
  for (const [index, test] of entriesAt('tests')) {
    for (const key of TEST_ASSERTIONS) lists.push([key, ['tests', index, key], read(test, key)])
  }
  return lists.flatMap(([key, path, list]) =>
    [list].flat().map((value, index) => ({ path: [...path, index], key, value })),
  )
}

function validateRoleName(name: string, existingNames: string[]): string | null {
  if (!/^[A-Za-z][\w.-]{0,63}$/.test(name)) {
    return `${quote(name)} is not a valid role name. Use a letter, then up to 63 letters, digits, "-", "_" or ".".`
  }
  const caseVariant = existingNames.find(
    (other) => other !== name && other.toLowerCase() === name.toLowerCase(),
  )
  return caseVariant
    ? `${quote(name)} differs from a role only in case. Did you mean "${caseVariant}"?`
    : null
}
