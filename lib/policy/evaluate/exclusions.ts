// Settles who keeps which role when somebody is given two that the policy lists under `exclusive`.
//
// - If rules give both, the person holds neither, nor a role that includes one.
// - A rule wins over a grant, so that a grant which the app cannot read still only withholds a role.
// - Of two grants, the earlier wins.
// - A rival that an unknown group might give counts too, but the conflict is then not certain.
import type { Policy } from '../model/policy'
import type { HeldGrant } from './decide'

export interface Conflict {
  /** The exclusive role that would have been given. */
  role: string
  /** The role that is in its way. */
  rival: string
  isCertain: boolean
}

/** The roles that one source would give without the exclusions. `possible` includes `certain`. */
export interface Claim {
  certain: ReadonlySet<string>
  possible: ReadonlySet<string>
}

export interface Conflicts {
  /** The roles that the person does not hold, whatever gives them. */
  roles: ReadonlyMap<string, Conflict>
  /** The grants that give nothing. */
  grants: ReadonlyMap<HeldGrant, Conflict>
}

export const NO_CONFLICTS: Conflicts = { roles: new Map(), grants: new Map() }

/** `claimOf` returns what a grant alone gives, or for null what the rules give. */
export function findConflicts(
  policy: Policy,
  grants: readonly HeldGrant[],
  claimOf: (grant: HeldGrant | null) => Claim,
): Conflicts {
  const byRules = claimOf(null)
  const taken = { certain: new Set(byRules.certain), possible: new Set(byRules.possible) }
  function listConflicts(claim: Claim): Conflict[] {
    const conflicts: Conflict[] = []
    for (const { name: role, rivals } of policy.roles) {
      if (!claim.possible.has(role)) continue
      for (const rival of rivals) {
        if (!taken.possible.has(rival)) continue
        conflicts.push({ role, rival, isCertain: claim.certain.has(role) && taken.certain.has(rival) })
      }
    }
    return conflicts.sort((a, b) => Number(b.isCertain) - Number(a.isCertain))
  }

  const roles = new Map<string, Conflict>()
  for (const conflict of listConflicts(byRules).reverse()) roles.set(conflict.role, conflict)
  // In reverse, the policy's order has each role after those that it includes.
  for (const { name, includes } of roles.size > 0 ? policy.roles.toReversed() : []) {
    for (const included of includes) {
      const conflict = roles.get(included)
      if (conflict && !roles.get(name)?.isCertain) roles.set(name, conflict)
    }
  }

  const losingGrants = new Map<HeldGrant, Conflict>()
  for (const grant of grants.toSorted((a, b) => (orderOf(a) < orderOf(b) ? -1 : 1))) {
    const claim = claimOf(grant)
    const [conflict] = listConflicts(claim)
    if (conflict) losingGrants.set(grant, conflict)
    if (!conflict) for (const role of claim.certain) taken.certain.add(role)
    if (!conflict?.isCertain) for (const role of claim.possible) taken.possible.add(role)
  }
  return { roles, grants: losingGrants }
}

/** A grant that has not been made yet comes last. */
const orderOf = ({ createdAt = '~', id = '' }: HeldGrant): string => `${createdAt} ${id}`
