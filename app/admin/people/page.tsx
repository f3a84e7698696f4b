import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { requireRole } from '@/lib/server/access'
import { listGrantOptions, roleNames } from '@/lib/server/admin/people/grants'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { PageHeader } from '../../_components/blocks'
import { NoDatabase } from '../../_components/no-database'
import { Tabs } from '../../_components/tabs'
import { GrantButton } from './grant-dialog'
import { GrantList } from './grant-list'
import { PeopleList } from './people-list'

export const metadata: Metadata = { title: 'People' }

export default async function PeoplePage(): Promise<ReactNode> {
  await requireRole('admin')
  const { store } = getRuntime()
  return (
    <>
      <PageHeader title="People" action={store && <GrantButton options={listGrantOptions()} />}>
        See who has signed in, and grant or revoke a role without a deployment.
      </PageHeader>
      {store ? (
        <Tabs
          tabs={[
            { name: 'people', label: 'People', content: <PeopleList roles={roleNames()} /> },
            { name: 'grants', label: 'Active grants', content: <GrantList /> },
          ]}
        />
      ) : (
        <NoDatabase />
      )}
    </>
  )
}
