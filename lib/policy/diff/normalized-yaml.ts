import { stringify } from 'yaml'
import { formatDuration } from '../model/duration'
import { TEST_ASSERTIONS, type Policy, type PolicyTest } from '../model/policy'
import { isNamedKind, type Rule } from '../model/rules'
import { BUILT_IN_DESCRIPTIONS } from '../parse/parse-policy'
import type { RuleEntry } from '../parse/schema'

/**
 * Writes the policy as YAML with nothing implied: every role, every `includes`, and every value in a list.
 */
export function toNormalizedYaml({ contact, roles, deny, exclusive, tests }: Policy): string {
  const entries = roles
    .toSorted((a, b) => (a.name < b.name ? -1 : 1))
    .map(
      ({ name, description, includes, allow, require, request, maxDirectGrantMinutes }): [string, object] => [
        name,
        {
          description:
            description === BUILT_IN_DESCRIPTIONS.get(name) ? undefined : (description ?? undefined),
          includes: includes.toSorted(),
          allow: allow.rules.map(toRuleEntry),
          require: require ? toRuleEntry(require) : undefined,
          request: request
            ? {
                allow: request.allow.rules.map(toRuleEntry),
                approvers: request.approvers.toSorted(),
                approvals: request.approvals,
                maxDuration: formatDuration(request.maxMinutes),
              }
            : undefined,
          directGrants: formatDirectGrants(maxDirectGrantMinutes),
        },
      ],
    )
  return stringify(
    {
      version: 1,
      contact: contact ?? undefined,
      roles: Object.fromEntries(entries),
      deny: deny.rules.map(toRuleEntry),
      exclusive: exclusive.length > 0 ? exclusive : undefined,
      tests: tests.length > 0 ? tests.map(toTestEntry) : undefined,
    },
    { lineWidth: 0 },
  )
}

function toTestEntry(test: PolicyTest): object {
  const assertions = TEST_ASSERTIONS.filter((key) => test[key].length > 0).map(
    (key) => [key, test[key]] as const,
  )
  return { name: test.name, as: toRuleEntry({ conditions: test.as }), ...Object.fromEntries(assertions) }
}

function toRuleEntry({ conditions }: Pick<Rule, 'conditions'>): RuleEntry {
  const entry: RuleEntry = {}
  for (const { kind, attribute, values } of conditions) {
    if (isNamedKind(kind)) (entry[kind] ??= {})[attribute] = [...values].sort()
    else entry[kind] = [...values].sort()
  }
  return entry
}

function formatDirectGrants(minutes: number | null): string | undefined {
  if (minutes === null) return undefined
  return minutes === 0 ? 'none' : formatDuration(minutes)
}
