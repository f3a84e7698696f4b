import type { ReactNode } from 'react'
import type { Status } from '@/lib/server/admin/status/status'
import { AudienceParts } from '../_components/audience-parts'
import { Card, Facts } from '../_components/blocks'
import { Table } from '../_components/table'
import { Time } from '../_components/time'
import { Dependency } from './dependency'

export function Dependencies({ status, action }: { status: Status; action: ReactNode }): ReactNode {
  return (
    <Card title="Dependencies" action={action}>
      <div>
        <SigningKeys {...status} />
        <Audiences {...status} />
        <Database {...status} />
        <Groups {...status} />
        {status.database.kind && <Notifications {...status} />}
        <CompanyChecks {...status} />
      </div>
    </Card>
  )
}

function SigningKeys({
  keys: { keys, isGoogle, failure, source, fetchedAt, freshUntil, checkedAt },
}: Status): ReactNode {
  const rows = keys.map(({ id, firstSeenAt }) => ({
    key: id,
    cells: [
      <code translate="no" key="id">
        {id}
      </code>,
      <Time key="seen" at={firstSeenAt} />,
    ],
  }))
  const loaded = isGoogle ? 'Google’s keys are loaded.' : 'The keys are loaded, but they are not Google’s.'
  const state = failure
    ? `The latest refresh failed. ${failure} Known keys keep working for 24 hours after their refresh was due.`
    : loaded
  return (
    <Dependency
      name="Signing keys"
      tone={failure ? 'bad' : isGoogle ? 'good' : 'warn'}
      state={state}
      checkedAt={checkedAt}
    >
      <Facts
        items={[
          [
            'Source',
            <code translate="no" key="source">
              {source}
            </code>,
          ],
          ['Fetched', fetchedAt && <Time at={fetchedAt} isExact />],
          ['Refresh due', freshUntil && <Time at={freshUntil} isExact />],
        ]}
      />
      <Table columns={['Key ID', 'First seen']} rows={rows} empty="There are no usable keys." />
    </Dependency>
  )
}

function Audiences({ audiences: { accepted, source } }: Status): ReactNode {
  const count = accepted.length === 1 ? 'one audience' : `${accepted.length} audiences`
  const origin = source === 'IAP_AUDIENCE' ? source : `the ${source}`
  return (
    <Dependency name="Audience" tone="good" state={`The app accepts tokens for ${count}, from ${origin}.`}>
      {accepted.map((audience) => (
        <AudienceParts key={audience} audience={audience} />
      ))}
    </Dependency>
  )
}

function Database({ database }: Status): ReactNode {
  const { kind, failure, writeFailure, queryFailure, migrationFailure, lastFailure, checkedAt } = database
  if (!kind) {
    return (
      <Dependency
        name="Database"
        tone="plain"
        state="There is none. Set DATABASE_URL to add access requests, grants, a list of people, an audit trail and notifications."
      />
    )
  }
  const name = kind === 'postgres' ? 'PostgreSQL' : 'The embedded database (PGlite)'
  const failures = [
    failure &&
      `${name} is not available, so people who need a granted role are asked to try again. ${failure}`,
    writeFailure && `Writes are failing, so changes, visits and refusals may not be stored: ${writeFailure}`,
    queryFailure && `Queries are failing: ${queryFailure}`,
    migrationFailure && `The company’s own tables cannot be used. ${migrationFailure}`,
  ].filter(Boolean)
  const available = (
    <>
      {name} is available.{' '}
      {lastFailure && (
        <>
          Its latest failure was <Time at={lastFailure.at} />: {lastFailure.cause}
        </>
      )}
    </>
  )
  return (
    <Dependency
      name="Database"
      tone={failures.length > 0 ? 'bad' : 'good'}
      state={failures.map((text) => String(text).replace(/\.?$/, '.')).join(' ') || available}
      checkedAt={checkedAt}
    />
  )
}

function Groups({
  groups: { inUse, mode, lastSuccessAt, lastFailure, isFailing, checkedAt },
}: Status): ReactNode {
  if (!inUse) {
    return (
      <Dependency
        name="Google Groups"
        tone="plain"
        state="The policy names no group, so none is looked up."
      />
    )
  }
  const failure = lastFailure && `${lastFailure.cause} ${lastFailure.remedy}`
  const success = lastSuccessAt
    ? 'The latest lookup succeeded.'
    : 'Nothing has been looked up yet, because this instance has seen no Google account.'
  return (
    <Dependency
      name="Google Groups"
      tone={isFailing ? 'bad' : lastSuccessAt ? 'good' : 'plain'}
      state={isFailing ? `Lookups are failing. ${failure}` : success}
      checkedAt={checkedAt}
    >
      <Facts
        items={[
          [
            'Membership',
            mode === 'direct' ? 'Direct members only' : 'Direct members and those of nested groups',
          ],
          ['Last success', lastSuccessAt ? <Time at={lastSuccessAt} /> : 'None yet'],
          [
            'Last failure',
            lastFailure ? (
              <>
                <Time at={lastFailure.at} />. {failure}
              </>
            ) : (
              'None'
            ),
          ],
        ]}
      />
    </Dependency>
  )
}

function Notifications({ notices: notifications }: Status): ReactNode {
  if (!notifications) {
    return (
      <Dependency
        name="Notifications"
        tone="plain"
        state="They are off. Set IAP_NOTIFY_URL to announce access requests in a chat room."
      />
    )
  }
  const { waiting, lastSentAt, failure, checkedAt } = notifications
  const state = (
    <>
      {failure && `A notification could not be sent. ${failure} `}
      {lastSentAt ? (
        <>
          The latest was sent <Time at={lastSentAt} />.
        </>
      ) : (
        'This instance has sent none yet.'
      )}
      {waiting > 0 && ` Waiting to be sent: ${waiting}.`}
    </>
  )
  return (
    <Dependency
      name="Notifications"
      tone={failure ? 'bad' : lastSentAt ? 'good' : 'plain'}
      state={state}
      checkedAt={checkedAt}
    />
  )
}

function CompanyChecks({ checks }: Status): ReactNode {
  return checks.map(({ name, failure, checkedAt }) => (
    <Dependency
      key={name}
      name={name}
      tone={failure ? 'bad' : 'good'}
      state={
        failure ? `${failure} The log has the details, under the code check_failed.` : 'The check passed.'
      }
      checkedAt={checkedAt}
    />
  ))
}
