import type { ReactNode } from 'react'
import { explain, type Explanation } from '@/lib/policy/wording/explain'
import type { Access } from '@/lib/server/access'
import type { RoleOption } from '@/lib/server/admin/requests/role-options'
import { withGrantorNames } from '@/lib/server/authz/grantor-names'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Disclosure, Empty } from '../_components/blocks'
import { RoleList } from './role-list'

/** Shows the roles that the person holds or could get, and folds the rest. */
export async function Roles({
  access,
  roleOptions,
}: {
  access: Access
  roleOptions: RoleOption[]
}): Promise<ReactNode> {
  const all = explain(getRuntime().policy, await withGrantorNames(access.person), { hidesOrigins: true })
  const canRequest = (role: string): boolean =>
    !access.roles.includes(role) && roleOptions.some((option) => option.role === role && !option.conflict)
  const isShown = ({ role, held, isPossible, nextStep, conflictsWith }: Explanation): boolean =>
    Boolean(held || isPossible || nextStep || conflictsWith) || canRequest(role)
  const [shown, others] = [all.filter(isShown), all.filter((one) => !isShown(one))]
  const isDenied = access.decisions[0]?.why.outcome === 'denied'
  return (
    <>
      {shown.length > 0 ? (
        <RoleList reasons={shown} requestable={shown.map(({ role }) => role).filter(canRequest)} />
      ) : (
        <Empty>{isDenied ? all[0]?.reason : 'You hold no role.'}</Empty>
      )}
      {others.length > 0 && (
        <Disclosure label={`Other roles: ${others.length}`}>
          <RoleList reasons={others} />
        </Disclosure>
      )}
    </>
  )
}
