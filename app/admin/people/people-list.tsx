'use client'

import type { ReactNode } from 'react'
import { useFilter } from '@/lib/client/use-filter'
import { usePaged } from '@/lib/client/use-paged'
import type { ListedPerson } from '@/lib/server/admin/people'
import { Field, Fields } from '../../_components/field'
import { Form } from '../../_components/form'
import { Badge, RoleBadges } from '../../_components/notice'
import { PagedList } from '../../_components/paged-list'
import { PersonLink } from '../../_components/person-link'
import { sourceLabelOf } from '../../_components/source-label'
import { Table } from '../../_components/table'
import { Literal } from '../../_components/text'
import { Time } from '../../_components/time'
import { RoleFilter } from '../role-filter'

export function PeopleList({ roles }: { roles: readonly string[] }): ReactNode {
  const { values, bind } = useFilter('q', 'role')
  const paged = usePaged<{ people: ListedPerson[]; next: string | null }>('/api/admin/people', values)
  const filter = (
    <Form>
      <Fields>
        <Field label="Search" hint="By address, name or subject.">
          {(control) => <input {...control} {...bind('q')} type="search" dir="auto" />}
        </Field>
        <RoleFilter roles={roles} bind={bind} />
      </Fields>
    </Form>
  )
  return (
    <PagedList paged={paged} title="Who has signed in" filter={filter}>
      {({ people }) => (
        <Table
          columns={['Person', 'Signed in with', 'Roles', 'Last seen']}
          rows={people.map((person) => ({ key: person.subject, cells: cellsOf(person) }))}
          empty={values.q || values.role ? 'Nobody matches.' : 'Nobody has signed in yet.'}
        />
      )}
    </PagedList>
  )
}

function cellsOf(person: ListedPerson): ReactNode[] {
  const { name, email, emailVerified, subject, principal, roles, lastSeenAt } = person
  return [
    <>
      <PersonLink name={subject} label={email ?? principal} /> <Literal>{name}</Literal>{' '}
      {email && !emailVerified && <Badge tone="warn">Not verified</Badge>}
    </>,
    sourceLabelOf(person),
    <RoleBadges key="roles" roles={roles} />,
    <Time key="seen" at={lastSeenAt} />,
  ]
}
