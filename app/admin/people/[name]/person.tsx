'use client'

import type { ReactNode } from 'react'
import useSWR from 'swr'
import { request, type RequestError } from '@/lib/client/request'
import { searchOf } from '@/lib/client/use-paged'
import { splitAccessLevel } from '@/lib/iap/access-level'
import type { Dossier } from '@/lib/server/admin/people'
import { Card, Columns, Empty, Facts } from '../../../_components/blocks'
import { Failure } from '../../../_components/failure'
import { Id } from '../../../_components/id'
import { Notice } from '../../../_components/notice'
import { Reasons } from '../../../_components/reasons'
import { RequestTable } from '../../../_components/request-table'
import { Literal } from '../../../_components/text'
import { Time } from '../../../_components/time'
import { IdentityCard } from '../../../_dashboard/identity-card'
import { Events } from '../../audit/events'
import { GrantForm } from '../grant-form'
import { GrantTable } from '../grant-table'

export function Person({ name, roles }: { name: string; roles: readonly string[] }): ReactNode {
  const { data, error, mutate } = useSWR<Dossier, RequestError>(
    `/api/admin/person${searchOf({ name })}`,
    request,
  )
  const first = data?.accounts[0]
  return (
    <>
      <h1>
        <Id text={first?.email ?? first?.principal ?? name} />
      </h1>
      {error && <Failure error={error} retry={() => void mutate()} />}
      {!data && !error && <Empty>Loading…</Empty>}
      {data && (
        <>
          {!first && (
            <Notice tone="plain">
              Nobody has signed in under this name yet. A grant will wait for them.
            </Notice>
          )}
          {data.accounts.map((account) => (
            <Account key={account.subject} {...account} />
          ))}
          <Card title="Grants">
            <GrantTable grants={data.grants} empty="They have never had a grant." />
          </Card>
          <GrantForm roles={roles} to={name} />
          <Card title="Requests">
            <RequestTable requests={data.requests} empty="They have asked for nothing." />
          </Card>
          <Events filter={{ person: name }} />
        </>
      )}
    </>
  )
}

function Account({
  identity,
  groups,
  reasons,
  firstSeenAt,
  lastSeenAt,
}: Dossier['accounts'][number]): ReactNode {
  const listed = (names: readonly string[]): ReactNode =>
    names.length > 0 ? <Literal>{names.join(', ')}</Literal> : 'None'
  return (
    <Columns>
      <IdentityCard identity={identity}>
        <Facts
          items={[
            ['Access levels', listed(identity.accessLevels.map((level) => splitAccessLevel(level).name))],
            ['Policy’s groups', listed(groups)],
            ['Last seen', <Time key="last" at={lastSeenAt} isExact />],
            ['First seen', <Time key="first" at={firstSeenAt} isExact />],
          ]}
        />
      </IdentityCard>
      <Card title="Roles">
        <Reasons reasons={reasons} />
        <small>Today’s policy and grants, applied to the claims and groups of the last visit.</small>
      </Card>
    </Columns>
  )
}
