import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { getAccess, requireRole } from '@/lib/server/access'
import { readStatus } from '@/lib/server/admin/status/status'
import { PageHeader } from '../_components/blocks'
import { LiveStatus } from './live-status'

export const metadata: Metadata = { title: 'Status' }

export default async function StatusPage(): Promise<ReactNode> {
  await requireRole('viewer')
  return (
    <>
      <PageHeader title="Status">Whether the app and the services that it depends on are working.</PageHeader>
      <LiveStatus initial={await readStatus((await getAccess()).roles)} />
    </>
  )
}
