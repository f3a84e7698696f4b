'use client'

import { useEffect, useRef, type ReactNode } from 'react'
import { useMyRequests } from '@/lib/client/data/use-my-requests'
import { openDialog } from '@/lib/client/ui/overlays'
import type { RoleOption } from '@/lib/server/admin/requests/role-options'
import { PageHeader } from '../_components/blocks'
import { Notice } from '../_components/notice'
import { PagedList } from '../_components/paged-list'
import { RequestButton, RequestDialog } from '../_components/request-dialog'
import { isLive, RequestTable } from '../_components/request-table'
import { Literal } from '../_components/text'
import { WaitingFor } from '../_components/waiting-for'
import { ReturnNotice, type ReturnPage } from './return-notice'
import { WithdrawButton } from './withdraw-button'

interface Props {
  roleOptions: readonly RoleOption[]
  isApprover: boolean
  /** If a 403 sent the person here, these are the role that they lacked and the page that refused them. */
  neededRole: string | null
  returnPage: ReturnPage | null
  /** Shown between the page's header and the person's own requests. */
  children: ReactNode
}

export function AccessRequests({
  roleOptions,
  isApprover,
  neededRole,
  returnPage,
  children,
}: Props): ReactNode {
  const paged = useMyRequests()
  const requests = paged.newest
  const pending = requests?.filter(({ status }) => status === 'pending') ?? []
  const granted = requests?.find(
    (request) => isLive(request) && request.role === (neededRole ?? request.role),
  )

  // The person has just clicked "Request access" on a 403 page, so the form opens without a second click.
  const mustRequest =
    requests &&
    !granted &&
    !pending.some(({ role }) => role === neededRole) &&
    roleOptions.some(({ role }) => role === neededRole)
  const hasLoaded = useRef(false)
  useEffect(() => {
    if (mustRequest === undefined || hasLoaded.current) return
    hasLoaded.current = true
    if (mustRequest && !document.querySelector('dialog[open]')) {
      openDialog(<RequestDialog roleOptions={roleOptions} neededRole={neededRole} />)
    }
  }, [mustRequest, roleOptions, neededRole])

  const grantedOption = roleOptions.find(({ role }) => role === granted?.role)
  const obstacle = grantedOption?.conflict ?? grantedOption?.obstacle
  const isMain = pending.length === 0 && !(granted && returnPage)
  return (
    <>
      <PageHeader
        title="Access requests"
        action={<RequestButton roleOptions={roleOptions} neededRole={neededRole} isMain={isMain} />}
      >
        {isApprover
          ? 'Approve other people’s requests, or request a role for a limited time.'
          : 'Request a role for a limited time.'}
      </PageHeader>
      {children}
      {requests && returnPage && <ReturnNotice granted={granted} obstacle={obstacle} page={returnPage} />}
      {pending.map((request) => (
        <Notice
          key={request.id}
          tone="plain"
          title={
            <>
              Your request for the role <Literal>{request.role}</Literal> is waiting
            </>
          }
        >
          <WaitingFor request={request} roleOptions={roleOptions} /> This page updates by itself.
        </Notice>
      ))}
      <PagedList paged={paged} title="Your requests">
        {(data) => (
          <RequestTable
            requests={data.requests}
            names={data.names}
            empty="You have not requested a role yet."
            actionFor={(request) => <WithdrawButton request={request} names={data.names} />}
          />
        )}
      </PagedList>
    </>
  )
}
