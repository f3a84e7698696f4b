// This is separate from access-requests.ts, so that the dashboard does not have to load that file.
import { assess, findRival } from '../../../policy/assess/assess'
import { profileFromSighting } from '../../../policy/assess/profile'
import { decide, heldRolesOf, type Person } from '../../../policy/evaluate/decide'
import { holdsRole, imaginaryGrant } from '../../../policy/evaluate/held-roles'
import { requestableRoles, type RequestableRole } from '../../../policy/evaluate/request-eligibility'
import { expandRole, findRole } from '../../../policy/model/policy'
import { explain } from '../../../policy/wording/explain'
import { describeConflict } from '../../../policy/wording/ways'
import { toText } from '../../../util/phrase'
import { linkablePages, opensFor } from '../../pages'
import { getRuntime } from '../../runtime/runtime'

/** What a role is for, and would give: the other roles that it includes, and the titles of the pages that it opens. */
export interface RoleSummary {
  description: string | null
  includes: string[]
  pages: string[]
}

export interface RoleOption extends RequestableRole {
  opens: RoleSummary
  /** Set if the person could not use the role now even with a grant, such as for lack of an access level. */
  obstacle?: string
  /** Set if an exclusive role is in the way, so that a request would be refused. */
  conflict?: string
}

/** Lists the roles that the person may request, except those that the policy gives them already. */
export function listRoleOptions(person: Person): RoleOption[] {
  const { policy } = getRuntime()
  const ownRoles = heldRolesOf(decide(policy, { ...person, grants: [] }))
  const assessments =
    policy.exclusive.length > 0 ? assess(policy, profileFromSighting(person), person.grants) : []
  return requestableRoles(policy, person)
    .filter(({ role }) => !ownRoles.includes(role))
    .map((terms) => {
      const option = { ...terms, opens: summarizeRole(terms.role) }
      const conflict = findRival(policy, assessments, terms.role)
      return conflict
        ? { ...option, conflict: toText(describeConflict(conflict, 'you')) }
        : { ...option, obstacle: findObstacle(person, terms.role) }
    })
}

function findObstacle(person: Person, role: string): string | undefined {
  const { policy } = getRuntime()
  const grantee = {
    ...person,
    grants: [...person.grants, { ...imaginaryGrant(role), grantedBy: 'this request' }],
  }
  if (holdsRole(policy, grantee, role)) return undefined
  const [explanation] = explain(policy, grantee, {
    isWanted: (other) => other.role === role,
    hidesOrigins: true,
  })
  return explanation?.nextStep ?? explanation?.reason
}

export function summarizeRole(role: string): RoleSummary {
  const { policy } = getRuntime()
  const description = findRole(policy, role)?.description ?? null
  const roles = expandRole(policy, role)
  const pages = linkablePages().filter((page) => page.role !== null && opensFor(page, roles))
  return { description, includes: roles.slice(1), pages: pages.map(({ title }) => title) }
}
