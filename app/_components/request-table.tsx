// Internal: made for the built-in pages.
import type { ReactNode } from 'react'
import { serverNow } from '@/lib/client/server-clock'
import { durationInWords } from '@/lib/policy/model/duration'
import { describeShortening } from '@/lib/policy/wording/durations'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { EventsLink } from './events-link'
import { Badge, RoleBadge, type Tone } from './notice'
import { PersonLink } from './person-link'
import { RowActions, Table } from './table'
import { Text } from './text'
import { Time } from './time'

const STATUS_LABELS: Record<AccessRequest['status'], [string, Tone]> = {
  pending: ['Pending', 'warn'],
  approved: ['Approved', 'good'],
  rejected: ['Rejected', 'bad'],
  withdrawn: ['Withdrawn', 'plain'],
  lapsed: ['Expired', 'plain'],
}

/** Returns true if the request was approved and its grant is still active. The name is published. */
export const isLive = ({ status, expiresAt }: AccessRequest): boolean =>
  status === 'approved' && Date.parse(expiresAt ?? '') > serverNow()

interface Props {
  requests: readonly AccessRequest[]
  /** Newer versions of the same requests, which are shown in their place. */
  latest?: readonly AccessRequest[]
  /** The display names of approvers who have no email. */
  names?: DisplayNames
  empty: string
  actionFor?: (request: AccessRequest) => ReactNode
}

export function RequestTable({ requests, latest, names, empty, actionFor }: Props): ReactNode {
  const shown = requests.map((request) => latest?.find(({ id }) => id === request.id) ?? request)
  const rows = shown.map((request) => ({
    key: request.id,
    cells: [
      <RoleBadge key="role" role={request.role} />,
      describeShortening(request.minutes, request.approvedMinutes) ?? durationInWords(request.minutes),
      request.reason,
      <Time key="requested" at={request.createdAt} />,
      <Status key="status" request={request} names={names} />,
      <RowActions key="actions">
        <EventsLink of="request" id={request.id} />
        {actionFor?.(request)}
      </RowActions>,
    ],
  }))
  return (
    <Table
      columns={['Role', 'Duration', 'Reason', 'Requested', 'Status', 'Actions']}
      rows={rows}
      empty={empty}
      hasActions
    />
  )
}

function Status({ request, names }: { request: AccessRequest; names?: DisplayNames }): ReactNode {
  const { status, expiresAt, isBreakGlass, isOutdated, decisions } = request
  const [label, tone] = isBreakGlass ? (['Emergency access', 'bad'] as const) : STATUS_LABELS[status]
  const isOver = status !== 'pending' && !isLive(request)
  return (
    <>
      <Text>
        <Badge tone={isOver && status !== 'rejected' ? 'plain' : tone}>{label}</Badge>{' '}
        {expiresAt && (
          <small>
            {isOver ? 'Ended' : 'Expires'} <Time at={expiresAt} />
          </small>
        )}
      </Text>
      {isOutdated && (
        <p>
          <small>The policy no longer allows this request, so it cannot be approved.</small>
        </p>
      )}
      <Decisions decisions={decisions} names={names} />
    </>
  )
}

export function Decisions({
  decisions,
  names,
}: Pick<AccessRequest, 'decisions'> & Pick<Props, 'names'>): ReactNode {
  return decisions.map(({ by, decision, comment, minutes }, index) => (
    <p key={index}>
      <Text as="small">
        {decision === 'approved' ? 'Approved' : 'Rejected'} by <PersonLink name={by} label={names?.[by]} />
        {minutes && ` for ${durationInWords(minutes)}`}
        {comment && <>: “{comment}”</>}
      </Text>
    </p>
  ))
}
