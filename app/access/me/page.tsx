import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { getAccess } from '@/lib/server/access'
import { Dashboard } from '../../_dashboard/dashboard'

export const metadata: Metadata = { title: 'Dashboard' }

export default async function DashboardPage(): Promise<ReactNode> {
  const access = await getAccess()
  return <Dashboard access={access} />
}
