// This is separate from access-requests.ts, so that the dashboard does not have to load that file.
import { decide, type Person } from '../../../policy/evaluate/decide'
import { explain, withoutLineNumbers } from '../../../policy/evaluate/explain'
import { holdsRoleByPolicy } from '../../../policy/evaluate/held-roles'
import { requestableRoles, type RequestableRole } from '../../../policy/evaluate/request-eligibility'
import { expandRole } from '../../../policy/model/policy'
import { linkablePages, opensFor } from '../../pages'
import { getRuntime } from '../../runtime/runtime'

/** What a role would give: the other roles that it includes, and the titles of the pages that it opens. */
export interface RoleSummary {
  includes: string[]
  pages: string[]
}

export interface RoleOption extends RequestableRole {
  opens: RoleSummary
  /** Set if the person could not use the role now even with a grant, such as for lack of an access level. */
  obstacle?: string
}

/** Lists the roles that the person may request, except those that the policy gives them already. */
export function listRoleOptions(person: Person): RoleOption[] {
  const { policy } = getRuntime()
  return requestableRoles(policy, person)
    .filter(({ role }) => !holdsRoleByPolicy(policy, person, role))
    .map((terms) => ({
      ...terms,
      opens: summarizeRole(terms.role),
      obstacle: findObstacle(person, terms.role),
    }))
}

function findObstacle(person: Person, role: string): string | undefined {
  const { policy } = getRuntime()
  const grantee = { ...person, grants: [{ role, grantedBy: 'this request', expiresAt: null }] }
  const unmet = decide(policy, grantee).filter((decision) => decision.role === role && !decision.held)
  const [explanation] = withoutLineNumbers(explain(policy, grantee, unmet))
  return explanation?.nextStep ?? explanation?.reason
}

export function summarizeRole(role: string): RoleSummary {
  const roles = expandRole(getRuntime().policy, role)
  const pages = linkablePages().filter((page) => page.role !== null && opensFor(page, roles))
  return { includes: roles.slice(1), pages: pages.map(({ title }) => title) }
}
