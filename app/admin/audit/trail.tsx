'use client'

import { useState, type ChangeEvent, type ReactNode } from 'react'
import { useDebounced } from '@/lib/client/use-debounced'
import { searchOf, usePaged } from '@/lib/client/use-paged'
import type { StoredEvent } from '@/lib/store/audit'
import { Card } from '../../_components/blocks'
import { DownloadLink } from '../../_components/download-link'
import { Field, Fields } from '../../_components/field'
import { PagedList } from '../../_components/paged-list'
import { Chart } from './chart'
import { ACTION_LABELS, EventTable } from './event-table'

const AUDIT = '/api/admin/audit'

export function Trail(): ReactNode {
  const [typed, setTyped] = useState({ person: '', action: '', from: '', to: '' })
  const filter = useDebounced(typed)
  const paged = usePaged<{ events: StoredEvent[]; next: string | null }>(AUDIT, filter)
  const errors = paged.error?.problem?.fields

  const bind = (name: keyof typeof typed) => ({
    value: typed[name],
    onChange: ({ target }: ChangeEvent<HTMLInputElement | HTMLSelectElement>) =>
      setTyped({ ...typed, [name]: target.value }),
  })
  const exportLink = (
    <DownloadLink
      href={`${AUDIT}${searchOf({ ...filter, format: 'csv' })}`}
      name="audit.csv"
      label="Export CSV"
    />
  )

  return (
    <>
      <Card title="Filter">
        <Fields>
          <Field label="Person" hint="A whole address or subject.">
            {(control) => <input {...control} {...bind('person')} type="search" />}
          </Field>
          <Field label="Action">
            {(control) => (
              <select {...control} {...bind('action')}>
                <option value="">Any</option>
                {Object.entries(ACTION_LABELS).map(([value, label]) => (
                  <option key={value} value={value}>
                    {label}
                  </option>
                ))}
              </select>
            )}
          </Field>
          <Field label="From (UTC)" error={errors?.from}>
            {(control) => <input {...control} {...bind('from')} type="date" />}
          </Field>
          <Field label="To (UTC)" error={errors?.to}>
            {(control) => <input {...control} {...bind('to')} type="date" />}
          </Field>
        </Fields>
      </Card>
      {!paged.error && <Chart url={`${AUDIT}/days${searchOf(filter)}`} />}
      <Card title="Events" action={!paged.error && exportLink}>
        <PagedList paged={paged}>{({ events }) => <EventTable events={events} />}</PagedList>
      </Card>
    </>
  )
}
