'use client'

import Link from 'next/link'
import type { ReactNode } from 'react'
import { toQueryString, type Query } from '@/lib/client/data/use-paged-list'
import { useUrlFilter } from '@/lib/client/data/use-url-filter'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import { Row } from '../../_components/blocks'
import { Field, Fields } from '../../_components/field'
import { Form } from '../../_components/form'
import { Notice } from '../../_components/notice'
import { ActionFilter, useActions } from './action-filter'
import { Chart } from './chart'
import { DateFields, isHalfTyped, OtherZoneNotice, useZoneOfDays } from './date-fields'
import { AUDIT_API, EventList, useEvents } from './event-list'
import { GrantStory } from './grant-story'
import { PersonSuggestions } from './person-suggestions'

const FIELDS = ['person', 'target', 'from', 'to', 'timeZone', 'grant', 'request', 'breakGlass'] as const

/** Most events are visits, so the page leaves them out unless they are asked for. */
function toFilter(read: (name: (typeof FIELDS)[number] | 'visits') => string, action: string[]): Query {
  const exclude = action.length === 0 && read('visits') !== 'true' ? 'person.seen' : ''
  const readDate = (name: 'from' | 'to'): string => (isHalfTyped(read(name)) ? '' : read(name))
  const fields = Object.fromEntries(FIELDS.map((name) => [name, read(name)]))
  return { ...fields, from: readDate('from'), to: readDate('to'), action, exclude }
}

export function AuditTrail(): ReactNode {
  const { values, lists, set, bind, bindCheckbox } = useUrlFilter(...FIELDS, 'action', 'visits')
  const { person, grant, request } = values
  const actions = useActions(lists.action)
  const filter = toFilter((name) => values[name], lists.action)
  // The URL and the list follow the fields after a delay, which an export does not wait for.
  const tickedActions = actions.filter((action) => bindCheckbox('action', action).checked)
  const exportFilter = toFilter((name) => bind(name).value, tickedActions)
  const paged = useEvents(filter)
  const errors = paged.error?.problem?.fields
  const timeZone = useZoneOfDays((name) => values[name])
  // The reader's zone is known only once the page is hydrated.
  const isHydrated = useIsHydrated()

  return (
    <>
      <Form>
        <Fields>
          <Field label="Person">
            {(control) => (
              <input
                {...control}
                {...bind('person')}
                type="search"
                dir="auto"
                placeholder="Name, email or account ID"
              />
            )}
          </Field>
          <Field label="Target">
            {(control) => (
              <input {...control} {...bind('target')} type="search" placeholder="Such as /admin/audit" />
            )}
          </Field>
          <DateFields bind={bind} set={set} errors={errors} />
        </Fields>
        <PersonSuggestions search={person} offersGrantHolders onChoose={(name) => set('person', name)} />
        <Row>
          <label>
            <input type="checkbox" {...bindCheckbox('breakGlass', 'true')} /> Only emergency access
            (break-glass)
          </label>
          <label>
            <input type="checkbox" {...bindCheckbox('visits', 'true')} disabled={lists.action.length > 0} />{' '}
            Show visits
          </label>
        </Row>
        <ActionFilter
          actions={actions}
          chosen={lists.action}
          bindAction={(action) => bindCheckbox('action', action)}
        />
      </Form>
      {isHydrated && <OtherZoneNotice bind={bind} set={set} />}
      {(grant || request) && (
        <Notice
          tone={(errors?.grant ?? errors?.request) ? 'bad' : 'plain'}
          action={
            <Link href="/admin/audit" prefetch={false} data-button="plain">
              Show all events
            </Link>
          }
        >
          This page shows one {grant ? 'grant' : 'request'}, and what was done with it.
        </Notice>
      )}
      {!errors && (grant || request) && (
        <GrantStory url={`${AUDIT_API}/story${toQueryString({ grant, request })}`} />
      )}
      {!errors && !grant && !request && (
        <Chart url={isHydrated ? `${AUDIT_API}/days${toQueryString({ ...filter, timeZone })}` : null} />
      )}
      <EventList filter={exportFilter} paged={paged} />
    </>
  )
}
