'use client'

import type { ReactNode } from 'react'
import { usePagedList } from '@/lib/client/data/use-paged-list'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { Grant } from '@/lib/store/model/grant'
import { PagedList } from '../../_components/paged-list'
import { GrantTable } from './grant-table'

interface GrantsResponse {
  grants: Grant[]
  next: string | null
  names?: DisplayNames
}

export function GrantList(): ReactNode {
  const paged = usePagedList<GrantsResponse>('/api/admin/grants', {}, undefined, { cursorParam: 'grants' })
  return (
    <PagedList paged={paged} title="Active grants">
      {({ grants, names }) => (
        <GrantTable
          grants={grants}
          names={names}
          empty="No grant is active. Every role comes from the policy."
        />
      )}
    </PagedList>
  )
}
