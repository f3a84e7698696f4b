import type { ReactNode } from 'react'
import {
  toQueryString,
  usePagedList,
  type PagedListState,
  type Query,
} from '@/lib/client/data/use-paged-list'
import type { EventsResponse } from '@/lib/server/admin/audit/audit-trail'
import { DownloadLink } from '../../_components/download-link'
import { PagedList } from '../../_components/paged-list'
import { EventTable } from './event-table'

export const AUDIT_API = '/api/admin/audit'

export function useEvents(filter: Query): PagedListState<EventsResponse> {
  return usePagedList(AUDIT_API, filter)
}

interface Props {
  /** Selects the events to export. */
  filter: Query
  paged: PagedListState<EventsResponse>
}

export function EventList({ filter, paged }: Props): ReactNode {
  const exportLink = (
    <DownloadLink
      href={`${AUDIT_API}${toQueryString({ ...filter, format: 'csv' })}`}
      name="audit.csv"
      label="Export CSV"
    />
  )
  const sampleNote = paged.data?.events.some(({ detail }) => detail.sampleData === true) && (
    <small>The history from before this demo first started is sample data.</small>
  )
  return (
    <PagedList
      paged={paged}
      title="Events"
      action={
        paged.data && (
          <>
            {sampleNote}
            {exportLink}
          </>
        )
      }
    >
      {(response) => <EventTable {...response} />}
    </PagedList>
  )
}
