// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import type { RoleOption } from '@/lib/server/admin/requests/role-options'
import type { Warnings } from '@/lib/server/admin/shared/warnings'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { Literal, Text, Words } from './text'

interface Props {
  request: AccessRequest & Partial<Warnings>
  roleOptions: readonly RoleOption[]
}

/** Says for whom a pending request is waiting. */
export function WaitingFor({ request, roleOptions }: Props): ReactNode {
  const { role, decisions, isOutdated, warningPieces } = request
  if (isOutdated) return <Text>The policy no longer allows this request, so it cannot be approved.</Text>
  if (warningPieces) return <Words text={warningPieces.flat()} />
  const terms = roleOptions.find((option) => option.role === role)
  if (!terms) return <Text>It is waiting for an approver.</Text>
  return (
    <Text>
      It needs approval from <Approvers {...terms} />
      {decisions.length > 0 && `, and has ${decisions.length} so far`}.
    </Text>
  )
}

/** Says who must approve a request, such as "somebody with the role admin". */
export function Approvers({ approvals, approvers }: Pick<RoleOption, 'approvals' | 'approvers'>): ReactNode {
  return (
    <Text>
      {approvals === 1 ? 'somebody' : `${approvals} people`} with the role{' '}
      <Literal>{approvers.join(' / ')}</Literal>
    </Text>
  )
}
