import type { ReactNode } from 'react'
import { utcTime } from '@/lib/client/time'
import type { StoredEvent } from '@/lib/store/audit'
import { Badge, type Tone } from '../../_components/notice'
import { Table } from '../../_components/table'
import { Time } from '../../_components/time'

export const ACTION_LABELS: Record<string, string> = {
  'grant.created': 'Granted',
  'grant.revoked': 'Revoked',
  'access.denied': 'Refused',
  'person.seen': 'Seen',
  'audit.exported': 'Exported',
}

const TONES: Record<string, Tone> = {
  'grant.created': 'good',
  'grant.revoked': 'warn',
  'access.denied': 'bad',
}

export function EventTable({ events }: { events: readonly StoredEvent[] }): ReactNode {
  const rows = events.map((event) => ({
    key: event.id,
    cells: [
      <Time key="at" at={event.at} isExact />,
      event.actor,
      <Badge key="action" tone={TONES[event.action]}>
        {ACTION_LABELS[event.action]}
      </Badge>,
      inWords(event),
    ],
  }))
  return <Table columns={['When', 'Who', 'Action', 'What']} rows={rows} empty="No event matches." />
}

function inWords({ action, target, detail }: StoredEvent): string {
  const { role, reason, expiresAt, provider } = detail
  switch (action) {
    case 'grant.created':
      return `${role} to ${target}, ${expiresAt ? `until ${utcTime(String(expiresAt))}` : 'without expiry'}: “${reason}”`
    case 'grant.revoked':
      return `${role} from ${target}`
    case 'access.denied':
      return `${target}, which needs ${role}`
    case 'person.seen':
      return `First visit of the day${provider ? `, through ${provider}` : ''}`
    case 'audit.exported': {
      const filters = ['person', 'action', 'from', 'to'].flatMap((name) =>
        detail[name] ? `${name} ${detail[name]}` : [],
      )
      return filters.length > 0 ? `Events with ${filters.join(', ')}` : 'All events'
    }
    default:
      return target
  }
}
