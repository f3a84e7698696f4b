'use client'

import { useState, type ReactNode } from 'react'
import { useDebounced } from '@/lib/client/use-debounced'
import { usePaged } from '@/lib/client/use-paged'
import type { ListedPerson } from '@/lib/server/admin/people'
import { Card } from '../../_components/blocks'
import { CopyButton } from '../../_components/copy'
import { Field } from '../../_components/field'
import { Badge } from '../../_components/notice'
import { PagedList } from '../../_components/paged-list'
import { Reasons } from '../../_components/reasons'
import { sourceLabelOf } from '../../_components/source-label'
import { Table } from '../../_components/table'
import { Time } from '../../_components/time'
import { PEOPLE } from './lists'

export function PeopleList(): ReactNode {
  const [typed, setTyped] = useState('')
  const q = useDebounced(typed.trim())
  const paged = usePaged<{ people: ListedPerson[]; next: string | null }>(PEOPLE, { q })
  return (
    <Card title="Who has signed in">
      <Field
        label="Search"
        hint="By address, name or subject. Roles rest on the claims and groups of the last visit."
      >
        {(control) => (
          <input {...control} type="search" value={typed} onChange={({ target }) => setTyped(target.value)} />
        )}
      </Field>
      <PagedList paged={paged}>
        {({ people }) => (
          <Table
            columns={['Person', 'Last seen', 'Roles']}
            rows={people.map((person) => ({ key: person.subject, cells: cellsOf(person) }))}
            empty={q ? 'Nobody matches this search.' : 'Nobody has signed in yet.'}
          />
        )}
      </PagedList>
    </Card>
  )
}

function cellsOf(person: ListedPerson): ReactNode[] {
  const { name, email, emailVerified, subject, provider, lastSeenAt, reasons } = person
  return [
    <>
      <p>
        <strong>{email ?? 'No address'}</strong> {name}{' '}
        {email && !emailVerified && <Badge tone="warn">Not verified</Badge>}
      </p>
      <p>
        <small>{[sourceLabelOf(person), provider].filter(Boolean).join(' · ')}</small>
      </p>
      <p>
        <small>{subject}</small> <CopyButton text={subject} what={`the subject of ${email ?? subject}`} />
      </p>
    </>,
    <Time key="seen" at={lastSeenAt} />,
    reasons.length > 0 ? <Reasons key="roles" reasons={reasons} /> : <small>None</small>,
  ]
}
