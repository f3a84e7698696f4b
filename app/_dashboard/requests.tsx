'use client'

import Link from 'next/link'
import type { ReactNode } from 'react'
import { useApprovalCount } from '@/lib/client/data/use-approval-count'
import { useMyRequests } from '@/lib/client/data/use-my-requests'
import { durationInWords } from '@/lib/policy/model/duration'
import type { RoleOption } from '@/lib/server/admin/requests/role-options'
import { Card } from '../_components/blocks'
import { Failure } from '../_components/failure'
import { Notice, RoleBadge } from '../_components/notice'
import { Text } from '../_components/text'
import { Time } from '../_components/time'
import { WaitingFor } from '../_components/waiting-for'

export function ApprovalsNotice(): ReactNode {
  const count = useApprovalCount(true)
  if (count === 0) return null
  if (count === null) {
    return (
      <Notice tone="warn">
        The app cannot tell right now whether any request is waiting for your approval.
      </Notice>
    )
  }
  const requests = count === 1 ? 'One request is' : `${count > 99 ? 'More than 99' : count} requests are`
  const link = (
    <Link href="/access" prefetch={false} data-button="plain">
      Review requests
    </Link>
  )
  return <Notice tone="warn" title={`${requests} waiting for your approval`} action={link} />
}

export function PendingRequests({ roleOptions }: { roleOptions: readonly RoleOption[] }): ReactNode {
  const { data, error, retry } = useMyRequests()
  const pending = data?.requests.filter(({ status }) => status === 'pending')
  if (!error && !pending?.length) return null
  const link = (
    <Link href="/access" prefetch={false}>
      All requests
    </Link>
  )
  return (
    <Card title="Your pending requests" action={link}>
      {error && <Failure error={error} retry={retry} />}
      {pending?.map((request) => (
        <div key={request.id}>
          <Text as="p">
            <RoleBadge role={request.role} /> for {durationInWords(request.minutes)}, requested{' '}
            <Time at={request.createdAt} />
          </Text>
          <small>
            <WaitingFor request={request} roleOptions={roleOptions} />
          </small>
        </div>
      ))}
    </Card>
  )
}
