'use client'

import type { ReactNode } from 'react'
import { findRow, inPlace } from '@/lib/client/rows'
import { useLive } from '@/lib/client/use-live'
import { searchOf } from '@/lib/client/use-paged'
import { splitAccessLevel } from '@/lib/iap/access-level'
import type { Dossier } from '@/lib/server/admin/people'
import { Card, Columns, Empty, Facts } from '../../../_components/blocks'
import { Failure } from '../../../_components/failure'
import { Id } from '../../../_components/id'
import { Notice } from '../../../_components/notice'
import { Reasons } from '../../../_components/reasons'
import { RequestTable } from '../../../_components/request-table'
import { Changes } from '../../../_components/steady'
import { Literal } from '../../../_components/text'
import { Time } from '../../../_components/time'
import { IdentityCard } from '../../../_dashboard/identity-card'
import { Events, useEvents } from '../../audit/events'
import { GrantForm } from '../grant-form'
import { GrantTable } from '../grant-table'

export function Person({ name, roles }: { name: string; roles: readonly string[] }): ReactNode {
  const live = useLive<Dossier>(`/api/admin/person${searchOf({ name })}`, {
    refreshInterval: 30_000,
    merge: (shown, { accounts, grants, requests }) => ({
      accounts: inPlace(shown.accounts, accounts),
      grants: inPlace(shown.grants, grants),
      requests: inPlace(shown.requests, requests),
    }),
  })
  const { latest, error, retry } = live
  const data = live.isLoading ? undefined : live.data
  const events = useEvents({ person: name })
  const first = data?.accounts[0]
  return (
    <>
      <h1>
        <Id text={first?.email ?? first?.principal ?? name} />
      </h1>
      {!data && error && <Failure error={error} retry={retry} />}
      {!data && !error && <Empty>Loading…</Empty>}
      {data && (
        <>
          {!first && (
            <Notice tone="plain">
              Nobody has signed in under this name yet. A grant will wait for them.
            </Notice>
          )}
          {data.accounts.map((account) => (
            <Account
              key={account.subject}
              {...account}
              changes={<Changes {...live} anchor={undefined} error={undefined} />}
            />
          ))}
          <GrantForm roles={roles} to={name} />
          <Card title="Grants" action={<Changes {...live} />}>
            <GrantTable
              grants={data.grants}
              hasEnded={(grant) => Boolean(findRow(latest?.grants, grant)?.revokedAt)}
              empty="They have never had a grant."
            />
          </Card>
          <Card title="Requests">
            <RequestTable
              requests={data.requests}
              latest={latest?.requests}
              empty="They have asked for nothing."
            />
          </Card>
          <Events filter={{ person: name }} paged={events} />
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
  changes,
}: Dossier['accounts'][number] & { changes: ReactNode }): ReactNode {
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
      <Card title="Roles" action={changes}>
        <Reasons reasons={reasons} />
        <small>Today’s policy and grants, applied to the claims and groups of the last visit.</small>
      </Card>
    </Columns>
  )
}
