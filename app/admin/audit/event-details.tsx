import type { ReactNode } from 'react'
import { isBuiltInAction, type EventDetail } from '@/lib/store/model/audit-event'
import { Facts, Row, Stack } from '../../_components/blocks'
import { EventsLink } from '../../_components/events-link'
import { Id } from '../../_components/id'
import { Literal } from '../../_components/text'
import { ExactTime } from '../../_components/time'
import { toReadablePath, type EventRow } from './event-rows'

/** Labels for the keys of a built-in event's `detail` that are not plain words. */
const DETAIL_LABELS = new Map([
  ['actorSubject', 'Actor’s account ID'],
  ['revokeReason', 'Revoked because'],
  ['reference', 'Log reference'],
  ['expiresAt', 'Expires'],
  ['offboardedAt', 'Offboarded'],
  ['exportId', 'Started in event'],
  ['breakGlass', 'Emergency access'],
  ['isBorrowed', 'Just-in-time'],
  ['endedAccess', 'Ended their own access'],
  ['isFirst', 'First policy'],
  ['widens', 'Widens access'],
  ['differences', 'Changes'],
  ['revoked', 'Grants revoked'],
  ['closed', 'Requests closed'],
  ['count', 'Rows'],
  ['replacedId', 'Replaced review'],
  ['action', 'Only actions'],
  ['exclude', 'Except actions'],
  ['target', 'Only target'],
  ['onlyBreakGlass', 'Only emergency access'],
])

/** Shows everything that is stored with an event. */
export function EventDetails({ event, apiPaths }: EventRow): ReactNode {
  const { id, at, action, target, detail, policy, grantIds } = event
  const isBuiltIn = isBuiltInAction(action)
  const requestOrGrantId = isBuiltIn && (detail.requestId ?? detail.grantId)
  const kind = detail.requestId ? 'request' : 'grant'

  function labelOf(key: string): string {
    if (action === 'grant.revoked' && key === 'reason') return 'Granted because'
    if (!isBuiltIn && key !== 'actorSubject') return key
    const words = key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`).replace(/ id$/, ' ID')
    return DETAIL_LABELS.get(key) ?? words.charAt(0).toUpperCase() + words.slice(1)
  }
  return (
    <Stack>
      <Facts
        items={[
          ['Time', <ExactTime key="at" at={at} />],
          ['Action', <Literal key="action">{action}</Literal>],
          ['Target', <Literal key="target">{isBuiltIn ? toReadablePath(target) : target}</Literal>],
          ...Object.entries(detail).map(
            ([key, value]) => [labelOf(key), renderValue(value, isBuiltIn ? key : '')] as const,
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

function renderValue(value: EventDetail[string], builtInKey: string): ReactNode {
  if (typeof value === 'boolean') return value ? 'Yes' : 'No'
  if (value === null) return builtInKey === 'expiresAt' ? 'Never' : null
  if (/At$|^from$|^to$/.test(builtInKey)) return <ExactTime at={String(value)} />
  if (builtInKey === 'attempted') return String(value).replaceAll('_', ' ')
  return String(value)
    .split('\n')
    .map((line, index) => <p key={index}>{line}</p>)
}
