'use client'

import type { ReactNode } from 'react'
import { usePagedList } from '@/lib/client/data/use-paged-list'
import { useUrlFilter } from '@/lib/client/data/use-url-filter'
import type { GrantsResponse } from '@/lib/server/admin/people/grants'
import { Fields } from '../../_components/field'
import { Form } from '../../_components/form'
import { PagedList } from '../../_components/paged-list'
import { GrantTable } from './grant-table'
import { SearchField } from './search-field'

const GRANTS_API = '/api/admin/grants'

/** The search is the same parameter as that of the People tab, so it stays when the tab changes. */
export function GrantList(): ReactNode {
  // The role is named only so that a search here keeps the other tab's filter.
  const { values, bind } = useUrlFilter('q', 'role')
  const { q } = values
  const paged = usePagedList<GrantsResponse>(GRANTS_API, { q }, undefined, { cursorParam: 'grants' })
  const filter = (
    <Form>
      <Fields>
        <SearchField {...bind('q')} placeholder="Name, email, account ID or role" />
      </Fields>
    </Form>
  )
  return (
    <PagedList paged={paged} title="Active grants" filter={filter}>
      {({ grants, names }) => (
        <GrantTable
          grants={grants}
          names={names}
          empty={q ? 'No active grant matches.' : 'No grant is active. Every role comes from the policy.'}
        />
      )}
    </PagedList>
  )
}

/** Completes a search for people with those who have a grant but have not signed in. It is left out if there are none. */
export function UnclaimedGrantList({ search }: { search: string }): ReactNode {
  const paged = usePagedList<GrantsResponse>(GRANTS_API, { q: search, signedIn: 'false' }, undefined, {
    cursorParam: 'unclaimed',
  })
  const hasRows = paged.data?.signedIn === false && paged.rowCount > 0
  if (!hasRows && !paged.newer && !paged.error) return null
  return (
    <PagedList paged={paged} title="Who has a grant, but has not signed in">
      {({ grants, names }) => <GrantTable grants={grants} names={names} empty="Nobody matches." />}
    </PagedList>
  )
}
