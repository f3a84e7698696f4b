import type { ReactNode } from 'react'
import { searchOf, usePaged, type Paged } from '@/lib/client/use-paged'
import type { StoredEvent } from '@/lib/store/trail/audit'
import { DownloadLink } from '../../_components/download-link'
import { Badge } from '../../_components/notice'
import { PagedList } from '../../_components/paged-list'
import { PersonLink } from '../../_components/person-link'
import { Table } from '../../_components/table'
import { Time } from '../../_components/time'
import { actionOf, inWords } from './event-words'

export const AUDIT = '/api/admin/audit'

export function useEvents(
  filter: Record<string, string>,
): Paged<{ events: StoredEvent[]; next: string | null }> {
  return usePaged(AUDIT, filter)
}

export function Events({
  filter,
  paged,
}: {
  filter: Record<string, string>
  paged: ReturnType<typeof useEvents>
}): ReactNode {
  const exportLink = (
    <DownloadLink
      href={`${AUDIT}${searchOf({ ...filter, format: 'csv' })}`}
      name="audit.csv"
      label="Export CSV"
    />
  )
  return (
    <PagedList paged={paged} title="Events" action={paged.data && exportLink}>
      {({ events }) => (
        <Table
          columns={['When', 'Who', 'Action', 'What']}
          rows={events.map((event) => ({ key: event.id, cells: cellsOf(event) }))}
          empty="No event matches."
        />
      )}
    </PagedList>
  )
}

function cellsOf(event: StoredEvent): ReactNode[] {
  return [
    <Time key="at" at={event.at} isExact />,
    <PersonLink key="actor" name={event.actor} />,
    actionOf(event),
    <>
      {inWords(event)} {event.detail.sampleData === true && <Badge>Sample data</Badge>}
    </>,
  ]
}
