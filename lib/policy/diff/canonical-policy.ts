import { createHash } from 'node:crypto'
import { directGrantLimit, type Policy } from '../model/policy'
import { CONDITION_KINDS, type Rule } from '../model/rules'
import { subtractClauses, mergeClauses, type Clause } from './clauses'

export interface CanonicalRole {
  includes: string[]
  allow: Clause[]
  /** Holds at most one clause. */
  require: Clause[]
  request: { allow: Clause[]; approvers: string[]; approvals: number; maxMinutes: number } | null
  /** The strictest limit on direct grants among this role and those that it includes. The name is stored. */
  directMinutes: number | null
}

/**
 * The parts of a policy that affect access, as plain JSON. Comments, order, letter case, the contact,
 * descriptions, tests and rules that another rule covers make no difference to it. The database stores it, so its shape may only be
 * added to. Any change to its JSON, even to the order of keys, changes the policy's hash.
 */
export interface CanonicalPolicy {
  roles: [string, CanonicalRole][]
  deny: Clause[]
  /** Each exclusive role with its rivals. It is left out if there is none, which keeps earlier hashes. */
  exclusive?: [string, string[]][]
}

export function toCanonicalPolicy(policy: Policy): CanonicalPolicy {
  const roles = policy.roles.toSorted((a, b) => (a.name < b.name ? -1 : 1))
  const exclusive = roles.flatMap(({ name, rivals }): [string, string[]][] =>
    rivals.length > 0 ? [[name, [...rivals]]] : [],
  )
  return {
    roles: roles.map(({ name, includes, allow, require, request }) => [
      name,
      {
        includes: includes.toSorted(),
        allow: toCanonicalClauses(allow.rules),
        require: toCanonicalClauses(require ? [require] : []),
        request: request && {
          allow: toCanonicalClauses(request.allow.rules),
          approvers: request.approvers.toSorted(),
          approvals: request.approvals,
          maxMinutes: request.maxMinutes,
        },
        directMinutes: directGrantLimit(policy, name),
      },
    ]),
    deny: toCanonicalClauses(policy.deny.rules),
    ...(exclusive.length > 0 && { exclusive }),
  }
}

export function hashPolicy(canonicalPolicy: CanonicalPolicy): string {
  return createHash('sha256').update(JSON.stringify(canonicalPolicy)).digest('hex').slice(0, 12)
}

export function listClauses({ roles, deny }: CanonicalPolicy): Clause[] {
  return roles
    .flatMap(([, { allow, require, request }]) => [...allow, ...require, ...(request?.allow ?? [])])
    .concat(deny)
}

function toCanonicalClauses(rules: readonly Rule[]): Clause[] {
  const clauses = mergeClauses(
    rules.map(({ conditions }) =>
      conditions
        .map(({ kind, attribute, values }) => ({ kind, attribute, values: [...values].sort() }))
        // A rule has its kinds in a fixed order, but its attributes and claims in the order of the file.
        .sort(
          (a, b) =>
            CONDITION_KINDS.indexOf(a.kind) - CONDITION_KINDS.indexOf(b.kind) ||
            (a.attribute < b.attribute ? -1 : 1),
        ),
    ),
  )
  // Subtracting the list from itself removes whatever another of its clauses already covers.
  return subtractClauses(clauses, clauses)
}
