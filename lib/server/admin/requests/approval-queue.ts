// This is separate from access-requests.ts, because the layout of every page loads it.
import type { Person } from '../../../policy/evaluate/decide'
import { approvableRoles, isFallbackApprover } from '../../../policy/evaluate/request-eligibility'
import type { RoleSelection } from '../../../store/requests/request-queries'
import type { EffectiveAccess } from '../../authz/effective-access'
import { getRuntime, getStore } from '../../runtime/runtime'

export function isApprover({ person }: Pick<EffectiveAccess, 'person'>): boolean {
  const { policy, store } = getRuntime()
  return store !== null && (approvableRoles(policy, person).length > 0 || isFallbackApprover(policy, person))
}

/**
 * Returns the roles whose requests appear in a person's approval queue. A fallback approver also sees the
 * requests for roles that can no longer be requested, so their selection lists the roles to leave out.
 */
export function rolesInApprovalQueue(person: Person): RoleSelection {
  const { policy } = getRuntime()
  const approvable = approvableRoles(policy, person)
  if (!isFallbackApprover(policy, person)) return approvable
  return {
    except: policy.roles.flatMap(({ name, request }) => (request && !approvable.includes(name) ? name : [])),
  }
}

export function countApprovalQueue({ person }: EffectiveAccess): Promise<number> {
  return getStore().requests.countAwaiting(person.identity, rolesInApprovalQueue(person))
}
