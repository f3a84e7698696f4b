'use client'

import type { ReactNode } from 'react'
import { toQueryString } from '@/lib/client/data/use-paged-list'
import { usePolledData } from '@/lib/client/data/use-polled-data'
import { isSubject, labelOf } from '@/lib/iap/identity'
import type { GrantOption } from '@/lib/server/admin/people/grants'
import type { PersonResponse } from '@/lib/server/admin/people/people'
import { Avatar } from '../../../_components/avatar'
import { Card, Empty, PageHeader } from '../../../_components/blocks'
import { Failure } from '../../../_components/failure'
import { Id } from '../../../_components/id'
import { Notice } from '../../../_components/notice'
import { RequestTable } from '../../../_components/request-table'
import { sourceLabelOf } from '../../../_components/source-label'
import { Tabs } from '../../../_components/tabs'
import { Literal } from '../../../_components/text'
import { Time } from '../../../_components/time'
import { EventList, useEvents } from '../../audit/event-list'
import { GrantButton } from '../grant-dialog'
import { GrantTable, isActiveGrant } from '../grant-table'
import { AccountCards, RolesCard } from './account-cards'
import { OffboardButton, RemainingAccess } from './offboard-button'

interface Props {
  /** The email or account ID in the page's URL. */
  name: string
  grantOptions: readonly GrantOption[]
}

export function PersonDetails({ name, grantOptions }: Props): ReactNode {
  const polled = usePolledData<PersonResponse>(`/api/admin/person${toQueryString({ name })}`)
  const { error, retry } = polled
  const person = polled.isLoading ? undefined : polled.data
  const account = person?.accounts[0]
  const displayName = account ? labelOf(account) : name
  // Most links to this page have the account ID.
  const isNameLoading = isSubject(name) && !person && !error
  const buttons = person && (
    <>
      <OffboardButton
        name={name}
        displayName={displayName}
        accountCount={person.accounts.length}
        grantedRoles={[...new Set(person.grants.filter(isActiveGrant).map(({ role }) => role))]}
        warnings={person.offboardingWarnings}
      />
      <GrantButton options={grantOptions} fixedPrincipal={name} />
    </>
  )
  return (
    <>
      <PageHeader
        title={isNameLoading ? 'Person' : <Id text={displayName} />}
        picture={<Avatar name={isNameLoading ? '' : (account?.name ?? displayName)} size={44} />}
        action={buttons}
      >
        {account ? (
          <>
            {account.name && (
              <>
                <Literal>{account.name}</Literal> ·{' '}
              </>
            )}
            {sourceLabelOf(account)} · Last visit <Time at={account.lastSeenAt} />
          </>
        ) : (
          'Roles, grants and activity.'
        )}
      </PageHeader>
      {error && <Failure error={error} retry={retry} />}
      {person ? <PersonTabs name={name} person={person} /> : !error && <Empty>Loading…</Empty>}
    </>
  )
}

function PersonTabs({ name, person }: { name: string; person: PersonResponse }): ReactNode {
  const { accounts, grants, requests, names, remaining } = person
  const [account] = accounts
  const isEmailShared = accounts.length > 1
  // The filter is the account ID where possible, so that a reused email does not bring up the events of the
  // person who had it before.
  const filter = { person: account && !isEmailShared ? account.subject : name }
  const events = useEvents(filter)

  const accessTab = (
    <>
      {accounts.map((each) => (
        <RolesCard key={each.subject} account={each} isEmailShared={isEmailShared} />
      ))}
      <Card title="Grants">
        <GrantTable
          grants={grants}
          names={names}
          empty="This person has never had a grant."
          hidesPerson={!isEmailShared}
        />
      </Card>
      <Card title="Requests">
        <RequestTable requests={requests} names={names} empty="This person has never requested a role." />
      </Card>
    </>
  )
  const accountTab = account ? (
    accounts.map((each) => <AccountCards key={each.subject} account={each} isEmailShared={isEmailShared} />)
  ) : (
    <Empty>The account is shown here after the first visit.</Empty>
  )
  return (
    <>
      {remaining && (
        <Notice
          tone={remaining.length > 0 ? 'warn' : 'plain'}
          title="This person was offboarded, and has not signed in since"
        >
          <RemainingAccess {...person} remaining={remaining} />
        </Notice>
      )}
      {!account && !remaining && (
        <Notice tone="plain" title="No account that has signed in uses this email or account ID">
          You can still grant a role. It applies from the first visit.
        </Notice>
      )}
      {isEmailShared && (
        <Notice tone="warn" title="Several accounts have used this email">
          This page covers all of them. The “Account” tab links to each account’s own page.
        </Notice>
      )}
      <Tabs
        tabs={[
          { name: 'access', label: 'Access', content: accessTab },
          { name: 'account', label: 'Account', content: accountTab },
          { name: 'activity', label: 'Activity', content: <EventList filter={filter} paged={events} /> },
        ]}
      />
    </>
  )
}
