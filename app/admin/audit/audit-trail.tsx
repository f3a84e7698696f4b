'use client'

import Link from 'next/link'
import type { ReactNode } from 'react'
import { toQueryString } from '@/lib/client/data/use-paged-list'
import { useUrlFilter } from '@/lib/client/data/use-url-filter'
import { Row } from '../../_components/blocks'
import { Field, Fields } from '../../_components/field'
import { Form } from '../../_components/form'
import { Notice } from '../../_components/notice'
import { ActionFilter } from './action-filter'
import { Chart } from './chart'
import { AUDIT_API, EventList, useEvents } from './event-list'
import { GrantStory } from './grant-story'
import { PersonSuggestions } from './person-suggestions'

export function AuditTrail(): ReactNode {
  const { values, lists, set, bind, bindCheckbox } = useUrlFilter(
    'person',
    'action',
    'target',
    'from',
    'to',
    'grant',
    'request',
    'breakGlass',
    'visits',
  )
  const { visits, ...singleValues } = values
  const { person, grant, request } = values
  // Most events are visits, so the page leaves them out unless they are asked for.
  const hidesVisits = lists.action.length === 0 && visits !== 'true'
  const filter = { ...singleValues, action: lists.action, exclude: hidesVisits ? 'person.seen' : '' }
  const paged = useEvents(filter)
  const errors = paged.error?.problem?.fields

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
          <Field label="From (UTC)" error={errors?.from}>
            {(control) => <input {...control} {...bind('from')} type="date" />}
          </Field>
          <Field label="To (UTC)" error={errors?.to}>
            {(control) => <input {...control} {...bind('to')} type="date" />}
          </Field>
        </Fields>
        <PersonSuggestions search={person} onChoose={(name) => set('person', name)} />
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
        <ActionFilter chosen={lists.action} bindAction={(action) => bindCheckbox('action', action)} />
      </Form>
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
      {!errors && !grant && !request && <Chart url={`${AUDIT_API}/days${toQueryString(filter)}`} />}
      <EventList filter={filter} paged={paged} />
    </>
  )
}
