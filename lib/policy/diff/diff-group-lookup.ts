import { listClauses, type CanonicalPolicy } from './canonical-policy'
import type { PolicyDifference } from './diff-policies'

/** The settings that decide who counts as a member of a group: IAP_GROUPS and IAP_GROUPS_CUSTOMER. */
export interface GroupLookup {
  mode: 'direct' | 'nested'
  customer: string | null
}

/**
 * Describes how a change of these settings affects access under the policy. A deny rule cannot name a group,
 * so access widens whenever more memberships may count.
 */
export function diffGroupLookup(
  before: GroupLookup,
  after: GroupLookup,
  policy: CanonicalPolicy,
): PolicyDifference[] {
  const [membersBefore, membersAfter] = [describeMembers(before), describeMembers(after)]
  const namesGroup = listClauses(policy)
    .flat()
    .some(({ kind }) => kind === 'group')
  if (membersBefore === membersAfter || !namesGroup) return []
  // A direct lookup is not confined to a customer, so it may find groups that a confined lookup did not.
  const widens = before.mode === 'direct' || before.customer !== null
  const message = `A rule for a group now matches ${membersAfter}. Previously it matched ${membersBefore}.`
  return [{ role: null, widens, message }]
}

function describeMembers({ mode, customer }: GroupLookup): string {
  if (mode === 'direct') return 'its direct members only (IAP_GROUPS=direct)'
  const members = 'its direct and nested members (IAP_GROUPS=nested)'
  return customer === null ? members : `${members}, if the group belongs to the customer ${customer}`
}
