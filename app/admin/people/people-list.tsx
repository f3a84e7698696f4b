'use client'

import type { ReactNode } from 'react'
import { usePagedList } from '@/lib/client/data/use-paged-list'
import { useUrlFilter } from '@/lib/client/data/use-url-filter'
import { displayNameOf } from '@/lib/iap/identity'
import type { ListedPerson } from '@/lib/server/admin/people/people'
import { FlagBadges, labelEntitlement } from '../../_components/entitlement-badges'
import { Field, Fields } from '../../_components/field'
import { Form } from '../../_components/form'
import { Badge, Badges, RoleBadge } from '../../_components/notice'
import { PagedList } from '../../_components/paged-list'
import { Person } from '../../_components/person-link'
import { sourceLabelOf } from '../../_components/source-label'
import { Table } from '../../_components/table'
import { Literal, Text } from '../../_components/text'
import { Time } from '../../_components/time'
import { UnclaimedGrantList } from './grant-list'
import { SearchField } from './search-field'

export function PeopleList({ roles }: { roles: readonly string[] }): ReactNode {
  const { values, bind } = useUrlFilter('q', 'role')
  const paged = usePagedList<{ people: ListedPerson[]; next: string | null }>('/api/admin/people', {
    ...values,
    reach: values.role && 'all',
  })
  const filter = (
    <Form>
      <Fields>
        <SearchField {...bind('q')} placeholder="Name, email or account ID" />
        <Field label="Can use the role">
          {(control) => (
            <select {...control} {...bind('role')}>
              <option value="">Any role</option>
              {roles.map((role) => (
                <option key={role} value={role} translate="no">
                  {role}
                </option>
              ))}
            </select>
          )}
        </Field>
      </Fields>
    </Form>
  )
  return (
    <>
      <PagedList paged={paged} title="Who has signed in" filter={filter}>
        {({ people }) => (
          <Table
            columns={['Person', 'Signed in with', 'Roles', 'Last visit']}
            rows={people.map((person) => ({ key: person.subject, cells: renderCells(person) }))}
            empty={
              values.q || values.role ? 'Nobody who has signed in matches.' : 'Nobody has signed in yet.'
            }
          />
        )}
      </PagedList>
      {values.q.trim() && <UnclaimedGrantList search={values.q} />}
    </>
  )
}

function renderCells(person: ListedPerson): ReactNode[] {
  const { name, email, emailVerified, subject, isOffboarded, lastSeenAt } = person
  const unverifiedEmail = emailVerified ? null : email
  const flags = new Set(person.uses.flatMap((entitlement) => entitlement.flags))
  if (isOffboarded) flags.add('offboarded')
  return [
    <>
      <Person name={subject} label={unverifiedEmail ?? displayNameOf(person)} fullName={name} />{' '}
      {name && (
        <small>
          <Literal>{name}</Literal>
        </small>
      )}{' '}
      <Badges>
        {unverifiedEmail && <Badge tone="warn">Not verified</Badge>}
        <FlagBadges flags={[...flags]} />
      </Badges>
    </>,
    sourceLabelOf(person),
    <Roles key="roles" {...person} />,
    <Time key="seen" at={lastSeenAt} />,
  ]
}

/** Shows the roles that are held, and then the others that the person could use, with what each needs. */
function Roles({ roles, uses: entitlements }: ListedPerson): ReactNode {
  const notHeld = entitlements.filter(({ standing }) => standing !== 'holds')
  const labels = [...new Set(notHeld.map(labelEntitlement))]
  if (roles.length === 0 && labels.length === 0) return <small>None</small>
  return (
    <Badges>
      {roles.map((role) => (
        <RoleBadge key={role} role={role} />
      ))}
      {labels.map((label) => (
        <Text key={label} as="small">
          <Literal>
            {notHeld
              .flatMap((entitlement) => (labelEntitlement(entitlement) === label ? entitlement.role : []))
              .join(', ')}
          </Literal>{' '}
          ({label.charAt(0).toLowerCase() + label.slice(1)})
        </Text>
      ))}
    </Badges>
  )
}
