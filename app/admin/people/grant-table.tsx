import type { ReactNode } from 'react'
import { serverNow } from '@/lib/client/server-clock'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { Grant } from '@/lib/store/model/grant'
import { EventsLink } from '../../_components/events-link'
import { Badge, Badges, RoleBadge } from '../../_components/notice'
import { Person, PersonLink } from '../../_components/person-link'
import { RowActions, Table } from '../../_components/table'
import { Time } from '../../_components/time'
import { RevokeButton } from './revoke-button'

interface Props {
  grants: readonly Grant[]
  names: DisplayNames | undefined
  empty: string
  /** Leaves out the first column, for grants that are all of one person. */
  hidesPerson?: boolean
}

export function isActiveGrant({ revokedAt, expiresAt }: Grant): boolean {
  return revokedAt === null && (expiresAt === null || Date.parse(expiresAt) > serverNow())
}

export function GrantTable({ grants, names, empty, hidesPerson }: Props): ReactNode {
  const firstColumn = hidesPerson ? 1 : 0
  return (
    <>
      <Table
        columns={['Person', 'Role', 'Reason', 'Granted by', 'Expires', 'Actions'].slice(firstColumn)}
        rows={grants.map((grant) => ({ key: grant.id, cells: renderCells(grant, names).slice(firstColumn) }))}
        empty={empty}
        hasActions
      />
      {grants.some((grant) => grant.isBorrowed && isActiveGrant(grant)) && (
        <p>
          <small>
            A just-in-time grant comes from an access request, or was made by somebody who is an admin only
            temporarily.
          </small>
        </p>
      )}
    </>
  )
}

function renderCells(grant: Grant, names: Props['names']): ReactNode[] {
  const { email, subject, holder, role, reason, grantedBy, createdAt, expiresAt, revokedAt } = grant
  const endedAt = isActiveGrant(grant) ? null : (revokedAt ?? expiresAt)
  const expiry = expiresAt ? <Time at={expiresAt} /> : 'Never'
  return [
    <Person key="holder" name={email ?? subject ?? ''} label={names?.[holder] ?? holder} />,
    <Badges key="role">
      <RoleBadge role={role} />
      {grant.isBorrowed && !endedAt && <Badge tone="warn">Just-in-time</Badge>}
    </Badges>,
    reason,
    <>
      <PersonLink name={grantedBy} label={names?.[grantedBy]} />{' '}
      <small>
        <Time at={createdAt} />
      </small>
    </>,
    endedAt ? (
      <small>
        {revokedAt ? 'Revoked' : 'Expired'} <Time at={endedAt} />
      </small>
    ) : (
      expiry
    ),
    <RowActions key="actions">
      <EventsLink of="grant" id={grant.id} />
      {!endedAt && <RevokeButton grant={{ ...grant, holder: names?.[holder] ?? holder }} />}
    </RowActions>,
  ]
}
