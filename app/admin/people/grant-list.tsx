'use client'

import type { ReactNode } from 'react'
import { usePaged } from '@/lib/client/use-paged'
import type { Grant } from '@/lib/store/grants/grants'
import { Card } from '../../_components/blocks'
import { PagedList } from '../../_components/paged-list'
import { GrantTable } from './grant-table'

export function GrantList(): ReactNode {
  const paged = usePaged<{ grants: Grant[]; next: string | null }>('/api/admin/grants')
  return (
    <Card title="Grants in force">
      <PagedList paged={paged}>
        {({ grants }) => (
          <GrantTable grants={grants} empty="No grant is in force. Every role comes from the policy." />
        )}
      </PagedList>
    </Card>
  )
}
