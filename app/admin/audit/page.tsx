import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { requireRole } from '@/lib/server/access'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { PageHeader } from '../../_components/blocks'
import { NoDatabase } from '../../_components/no-database'
import { AuditTrail } from './audit-trail'

export const metadata: Metadata = { title: 'Audit trail' }

export default async function AuditPage(): Promise<ReactNode> {
  await requireRole('auditor')
  return (
    <>
      <PageHeader title="Audit trail">
        Who did what, and when: grants, requests, refusals, policy changes and your own tools’ events. Repeats
        of a refusal within ten minutes are left out.
      </PageHeader>
      {getRuntime().store ? <AuditTrail /> : <NoDatabase />}
    </>
  )
}
