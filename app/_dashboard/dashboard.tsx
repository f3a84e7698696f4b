// The larger cards are client components, although they hold no state. The page then carries their data beside
// its HTML, and not a second copy of every element, which makes it faster to serve.
import { headers } from 'next/headers'
import type { ReactNode } from 'react'
import { whomToContact } from '@/lib/policy/model/policy'
import type { Access } from '@/lib/server/access'
import { listPageLinks } from '@/lib/server/admin/navigation'
import { isApprover } from '@/lib/server/admin/requests/approval-queue'
import { listRoleOptions } from '@/lib/server/admin/requests/role-options'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Card, Columns, PageHeader } from '../_components/blocks'
import { WithContactLink } from '../_components/contact-link'
import { Notice } from '../_components/notice'
import { RequestButton } from '../_components/request-dialog'
import { PageLinks } from './page-links'
import { ApprovalsNotice, PendingRequests } from './requests'
import { Roles } from './roles'
import { TemporaryRoles } from './temporary-roles'
import { TokenCards } from './token-cards'
import { findDashboardWarnings } from './warnings'

export async function Dashboard({ access }: { access: Access }): Promise<ReactNode> {
  const { identity, claims, person, roles } = access
  const { policy, store } = getRuntime()
  const roleOptions = store ? listRoleOptions(person) : []
  const help = `${roleOptions.length > 0 ? 'request access or ' : ''}contact ${whomToContact(policy)}`
  return (
    <>
      <PageHeader title="Dashboard" action={<RequestButton roleOptions={roleOptions} />}>
        What you can open, and who you are to this app.
      </PageHeader>
      {findDashboardWarnings(access, await headers()).map(({ title, text }) => (
        <Notice key={title} tone="warn" title={title}>
          {text}
        </Notice>
      ))}
      {isApprover(access) && <ApprovalsNotice />}
      <PageLinks links={listPageLinks(roles)} />
      {store && (
        <Columns>
          <TemporaryRoles access={access} />
          <PendingRequests roleOptions={roleOptions} />
        </Columns>
      )}
      <Card
        title="Roles"
        action={
          <small>
            <WithContactLink text={`For another role, ${help}.`} contact={policy.contact} />
          </small>
        }
      >
        <Roles access={access} roleOptions={roleOptions} />
      </Card>
      <TokenCards identity={identity} claims={claims} />
    </>
  )
}
