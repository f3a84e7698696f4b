import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { requireRole } from '@/lib/server/access'
import { listGrantOptions } from '@/lib/server/admin/people/grants'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { decodeIfValid } from '@/lib/util/route-pattern'
import { PageHeader } from '../../../_components/blocks'
import { NoDatabase } from '../../../_components/no-database'
import { PersonDetails } from './person-details'

export const metadata: Metadata = { title: 'Person' }

export default async function PersonPage({
  params,
}: {
  params: Promise<{ name: string }>
}): Promise<ReactNode> {
  await requireRole('admin')
  const name = decodeIfValid((await params).name)
  if (getRuntime().store) return <PersonDetails name={name} grantOptions={listGrantOptions()} />
  return (
    <>
      <PageHeader title="Person">{name}</PageHeader>
      <NoDatabase />
    </>
  )
}
