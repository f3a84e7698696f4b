import { ChevronDown } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import type { EventsResponse } from '@/lib/server/admin/audit/audit-trail'
import { Empty } from '../../_components/blocks'
import { Time } from '../../_components/time'
import { EventDetails } from './event-details'
import { toEventRows, type EventRow } from './event-rows'
import { EventSentence } from './event-sentence'
import styles from './event-table.module.css'

/** Shows each event as one line, which opens to its details. */
export function EventTable({ events, names }: EventsResponse): ReactNode {
  if (events.length === 0) return <Empty>No event matches.</Empty>
  return (
    <table className={styles.events}>
      <thead>
        <tr>
          <th scope="col">When</th>
          <th scope="col">What happened</th>
          <th scope="col">Details</th>
        </tr>
      </thead>
      <tbody>
        {toEventRows(events).map((row) => (
          <EventLine key={row.event.id} row={row} names={names} />
        ))}
      </tbody>
    </table>
  )
}

function EventLine({ row, names }: { row: EventRow } & Pick<EventsResponse, 'names'>): ReactNode {
  const [isOpen, setIsOpen] = useState(false)
  return (
    <>
      <tr className={styles.event}>
        <td>
          <Time at={row.event.at} />
        </td>
        <td className={styles.sentence}>
          <EventSentence event={row.event} names={names} />
        </td>
        <td>
          <button
            type="button"
            className={styles.toggle}
            data-button="quiet"
            aria-label="Details"
            aria-expanded={isOpen}
            onClick={() => setIsOpen(!isOpen)}
          >
            <ChevronDown size={16} />
          </button>
        </td>
      </tr>
      {isOpen && (
        <tr>
          <td colSpan={3}>
            <div className={styles.details}>
              <EventDetails {...row} />
            </div>
          </td>
        </tr>
      )}
    </>
  )
}
