import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { whomToContact } from '@/lib/policy/model/policy'
import { getAccess } from '@/lib/server/access'
import { isApprover } from '@/lib/server/admin/requests/approval-queue'
import { listRoleOptions } from '@/lib/server/admin/requests/role-options'
import { pageAt } from '@/lib/server/pages'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { parseSameOriginPath } from '@/lib/util/same-origin-path'
import { PageHeader } from '../_components/blocks'
import { WithContactLink } from '../_components/contact-link'
import { NoDatabase } from '../_components/no-database'
import { Notice } from '../_components/notice'
import { Literal } from '../_components/text'
import { findLookupWarnings } from '../_dashboard/warnings'
import { AccessRequests } from './access-requests'
import { ApprovalQueue } from './approval-queue'
import type { ReturnPage } from './return-notice'

export const metadata: Metadata = { title: 'Access requests' }

interface Props {
  searchParams: Promise<Record<string, string | string[] | undefined>>
}

export default async function AccessPage({ searchParams }: Props): Promise<ReactNode> {
  const access = await getAccess()
  const { policy, store } = getRuntime()
  if (!store) {
    return (
      <>
        <PageHeader title="Access requests">Request a role for a limited time.</PageHeader>
        <NoDatabase />
      </>
    )
  }
  const { role, next } = await searchParams
  const neededRole = typeof role === 'string' ? role : null
  const roleOptions = listRoleOptions(access.person)
  // A link in the company's code may name any role. Without a warning, the form would silently offer a
  // different one.
  const cannotRequestNeededRole =
    !access.groupsFailure &&
    access.decisions.some((decision) => decision.role === neededRole && !decision.held) &&
    !roleOptions.some((option) => option.role === neededRole)
  const help = (
    <WithContactLink
      text={`If you need a role, contact ${whomToContact(policy)}.`}
      contact={policy.contact}
    />
  )
  return (
    <AccessRequests
      isApprover={isApprover(access)}
      roleOptions={roleOptions}
      neededRole={neededRole}
      returnPage={findReturnPage(next)}
    >
      {/* The queue comes first, so that nothing above it can appear and move its buttons. */}
      {isApprover(access) && <ApprovalQueue />}
      {findLookupWarnings(access).map(({ title, text }) => (
        <Notice key={title} tone="warn" title={title}>
          {text}
        </Notice>
      ))}
      {cannotRequestNeededRole ? (
        <Notice tone="warn">
          The policy does not let you request <Literal>{neededRole}</Literal>. {help}
        </Notice>
      ) : (
        roleOptions.length === 0 && (
          <Notice tone="plain">There is no further role that you can request here. {help}</Notice>
        )
      )}
    </AccessRequests>
  )
}

function findReturnPage(next: string | string[] | undefined): ReturnPage | null {
  const url = parseSameOriginPath(typeof next === 'string' ? next : null)
  return url ? { url, title: pageAt(new URL(url, 'http://app').pathname)?.title ?? 'the page' } : null
}
