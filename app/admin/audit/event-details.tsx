import type { ReactNode } from 'react'
import { utcTime } from '@/lib/client/ui/format-time'
import { isBuiltInAction, type EventDetail } from '@/lib/store/model/audit-event'
import { Facts, Row, Stack } from '../../_components/blocks'
import { EventsLink } from '../../_components/events-link'
import { Id } from '../../_components/id'
import { Literal } from '../../_components/text'
import type { EventRow } from './event-rows'

/** Labels for the keys of a built-in event's `detail`. Any other key is shown as it is stored. */
const DETAIL_LABELS = new Map([
  ['actorSubject', 'Actor’s account ID'],
  ['role', 'Role'],
  ['reason', 'Reason'],
  ['revokeReason', 'Revoked because'],
  ['comment', 'Comment'],
  ['note', 'Note'],
  ['cause', 'Cause'],
  ['reference', 'Log reference'],
  ['minutes', 'Minutes'],
  ['expiresAt', 'Expires'],
  ['offboardedAt', 'Offboarded'],
  ['grantId', 'Grant ID'],
  ['requestId', 'Request ID'],
  ['exportId', 'Started in event'],
  ['breakGlass', 'Emergency access'],
  ['isBorrowed', 'Just-in-time'],
  ['endedAccess', 'Ended their own access'],
  ['provider', 'Provider'],
  ['revision', 'Revision'],
  ['differences', 'Changes'],
  ['revoked', 'Grants revoked'],
  ['closed', 'Requests closed'],
  ['approvalsWithdrawn', 'Approvals withdrawn'],
  ['rows', 'Rows'],
  ['sampleData', 'Sample data'],
])

/** Shows everything that is stored with an event. */
export function EventDetails({ event, apiPaths }: EventRow): ReactNode {
  const { id, at, action, target, detail, policy, grantIds } = event
  const isBuiltIn = isBuiltInAction(action)
  const requestOrGrantId = isBuiltIn && (detail.requestId ?? detail.grantId)
  const kind = detail.requestId ? 'request' : 'grant'

  function labelOf(key: string): string {
    if (action === 'grant.revoked' && key === 'reason') return 'Granted because'
    return ((isBuiltIn || key === 'actorSubject') && DETAIL_LABELS.get(key)) || key
  }
  return (
    <Stack>
      <Facts
        items={[
          ['Time', utcTime(at)],
          ['Action', <Literal key="action">{action}</Literal>],
          ['Target', <Literal key="target">{target}</Literal>],
          ...Object.entries(detail).map(
            ([key, value]) => [labelOf(key), renderValue(value, isBuiltIn && key.endsWith('At'))] as const,
          ),
          ['API calls', apiPaths.length > 0 && <Literal>{apiPaths.join(', ')}</Literal>],
          ['Policy hash', policy ? <Id text={policy} /> : null],
          ['Event ID', id],
        ]}
      />
      <Row>
        {requestOrGrantId && (
          <EventsLink of={kind} id={String(requestOrGrantId)}>
            {`Show the history of this ${kind}`}
          </EventsLink>
        )}
        {grantIds.map((grantId) => (
          <EventsLink key={grantId} of="grant" id={grantId}>
            Show the grant that allowed this
          </EventsLink>
        ))}
      </Row>
    </Stack>
  )
}

function renderValue(value: EventDetail[string], isTime: boolean): ReactNode {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  if (value === null) return isTime ? 'Never' : null
  if (isTime) return utcTime(String(value))
  return String(value)
    .split('\n')
    .map((line, index) => <p key={index}>{line}</p>)
}
