import type * as z from 'zod'
import { lowerAscii } from '../../iap/email'
import { PolicyError, type Diagnostic } from '../model/diagnostics'
import { parseMinutes } from '../model/duration'
import { DEFAULT_APPROVERS, listExclusiveRoles, type Policy, type Role } from '../model/policy'
import {
  indexRules,
  isNamedKind,
  CONDITION_KINDS,
  type Condition,
  type ConditionKind,
  type Rule,
} from '../model/rules'
import { runPolicyTest } from './policy-tests'
import { buildRoleGraph } from './role-graph'
import { policySchema, type RuleEntry } from './schema'
import { parseYaml, type YamlPath, type ParsedYaml } from './yaml'

/** A policy that has only the built-in roles, and gives them to nobody. */
export const EMPTY_POLICY_TEXT = 'version: 1'

export const BUILT_IN_DESCRIPTIONS: ReadonlyMap<string, string> = new Map([
  ['viewer', 'Sees whether the app is working.'],
  ['auditor', 'Reads the policy and the audit trail, and carries out access reviews.'],
  ['admin', 'Grants and revokes roles, and offboards people.'],
])

/**
 * Validates, compiles and tests a policy, or throws a `PolicyError` that lists every error. `admins` are the
 * emails in IAP_ADMINS, which become one more rule of the admin role.
 */
export function parsePolicy(text: string, admins: readonly string[] = []): Policy {
  const yaml = parseYaml(text)
  const { data: file, error } = policySchema.safeParse(yaml.data)
  const graph = buildRoleGraph(yaml)
  const schemaErrors = error?.issues.flatMap((issue) => toDiagnostics(issue, yaml)) ?? []
  const errors = [...yaml.errors, ...schemaErrors, ...graph.errors]
  if (!file || errors.length > 0) throw new PolicyError(errors)

  const compileRuleAt = (entry: RuleEntry, path: YamlPath): Rule => compileRule(entry, yaml.lineOf(path))
  const compileRulesAt = (entries: RuleEntry[] | undefined, path: YamlPath): Rule[] =>
    entries?.map((entry, index) => compileRuleAt(entry, [...path, index])) ?? []
  const exclusive = file.exclusive ?? []

  const roles = [...graph.includes].reverse().map(([name, includes]): Role => {
    const entry = file.roles?.[name]
    const rivals = new Set(exclusive.filter((list) => list.includes(name)).flat())
    rivals.delete(name)
    return {
      name,
      description: entry?.description ?? BUILT_IN_DESCRIPTIONS.get(name) ?? null,
      includes,
      rivals: [...rivals].sort(),
      maxDirectGrantMinutes: entry?.directGrants === undefined ? null : parseMinutes(entry.directGrants),
      allow: indexRules(compileRulesAt(entry?.allow, ['roles', name, 'allow'])),
      require: entry?.require ? compileRuleAt(entry.require, ['roles', name, 'require']) : null,
      request: entry?.request
        ? {
            line: yaml.lineOf(['roles', name, 'request']),
            allow: indexRules(compileRulesAt(entry.request.allow, ['roles', name, 'request', 'allow'])),
            approvers: [...new Set(entry.request.approvers ?? DEFAULT_APPROVERS)],
            approvals: Number(entry.request.approvals ?? 1),
            maxMinutes: parseMinutes(entry.request.maxDuration ?? '8h'),
          }
        : null,
    }
  })
  const tests = (file.tests ?? []).map(
    ({ name, as, has = [], lacks = [], mayRequest = [], mayNotRequest = [] }, index) => {
      const line = yaml.lineOf(['tests', index])
      return { name, line, as: compileRule(as, line).conditions, has, lacks, mayRequest, mayNotRequest }
    },
  )
  const policy: Policy = {
    contact: file.contact ?? null,
    roles,
    deny: indexRules(compileRulesAt(file.deny, ['deny'])),
    exclusive,
    tests,
    groups: collectConditionValues(roles, 'group'),
    accessLevels: collectConditionValues(roles, 'accessLevel'),
  }
  const failures = [
    ...findUnholdableRoles(policy, yaml),
    ...tests.flatMap((test) => runPolicyTest(policy, test)),
  ]
  if (failures.length > 0) throw new PolicyError(failures)
  return withAdmins(policy, admins)
}

function findUnholdableRoles(policy: Policy, { lineOf }: ParsedYaml): Diagnostic[] {
  return policy.roles.flatMap(({ name }) => {
    const parts = listExclusiveRoles(policy, name)
    const clashing = parts.filter(({ rivals }) => parts.some((other) => rivals.includes(other.name)))
    if (clashing.length === 0) return []
    const names = clashing.map((role) => role.name).sort()
    const index = policy.exclusive.findIndex((list) => list.filter((role) => names.includes(role)).length > 1)
    const message = `Whoever holds the role ${name} would hold ${names.join(' and ')}, which must not be held together. Change its includes, or this list.`
    return { line: lineOf(['exclusive', index]), message }
  })
}

function withAdmins(policy: Policy, admins: readonly string[]): Policy {
  if (admins.length === 0) return policy
  const rule = compileRule({ email: admins.map(lowerAscii) }, null)
  const roles = policy.roles.map((role) =>
    role.name === 'admin' ? { ...role, allow: indexRules([...role.allow.rules, rule]) } : role,
  )
  return { ...policy, roles }
}

function compileRule(entry: RuleEntry, line: number | null): Rule {
  const conditions = CONDITION_KINDS.flatMap((kind): Condition[] => {
    const valuesByAttribute = isNamedKind(kind)
      ? Object.entries(entry[kind] ?? {})
      : [['', entry[kind]] as const]
    return valuesByAttribute.flatMap(([attribute, values]) =>
      values ? [{ kind, attribute, values: new Set(values) }] : [],
    )
  })
  return { line, origin: line === null ? 'IAP_ADMINS' : `line ${line}`, conditions }
}

/**
 * Zod reports all unknown keys of a map as one issue. The schema gives that issue one line of text for each
 * key, so that each can be reported at its own line of the file.
 */
function toDiagnostics(issue: z.core.$ZodIssue, { lineOf }: ParsedYaml): Diagnostic[] {
  if (issue.code !== 'unrecognized_keys') return [{ line: lineOf(issue.path), message: issue.message }]
  const messages = issue.message.split('\n')
  return issue.keys.map((key, index) => ({
    line: lineOf([...issue.path, key]),
    message: messages[index] ?? '',
  }))
}

function collectConditionValues(roles: readonly Role[], kind: ConditionKind): Set<string> {
  const rules = roles.flatMap(({ allow, require, request }) =>
    allow.rules.concat(require ?? [], request?.allow.rules ?? []),
  )
  const conditions = rules.flatMap((rule) => rule.conditions).filter((condition) => condition.kind === kind)
  return new Set(conditions.flatMap(({ values }) => [...values]))
}
