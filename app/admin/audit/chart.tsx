import type { ReactNode } from 'react'
import useSWR from 'swr'
import { request, type RequestError } from '@/lib/client/request'
import type { EventCounts } from '@/lib/store/audit/event-counts'
import { Card, Empty } from '../../_components/blocks'
import { Failure } from '../../_components/failure'
import { Text } from '../../_components/text'
import styles from './chart.module.css'

export function Chart({ url }: { url: string | null }): ReactNode {
  const { data, error, isLoading } = useSWR<EventCounts, RequestError>(url, request, {
    keepPreviousData: true,
    refreshInterval: 30_000,
  })
  // While another filter loads, `data` is still that of the previous one.
  const total = data && !error && !isLoading ? data.total.toLocaleString('en') : '…'
  return (
    <Card title="Events by day" action={<Text as="small">{`Matching events: ${total}`}</Text>}>
      <div className={styles.place}>
        {error ? <Failure error={error} /> : data ? <Bars {...data} /> : <Empty>Loading…</Empty>}
      </div>
    </Card>
  )
}

function Bars({ days, total }: EventCounts): ReactNode {
  const peak = Math.max(...days.map(({ count }) => count))
  const shown = days.reduce((sum, { count }) => sum + count, 0)
  const earlier = total > shown ? `, and ${(total - shown).toLocaleString('en')} earlier` : ''
  const summary = `${shown.toLocaleString('en')} in ${days.length} days, at most ${peak.toLocaleString('en')} a day${earlier}`
  return (
    <figure className={styles.chart}>
      <svg role="img" aria-label={summary} viewBox={`0 0 ${days.length} 100`} preserveAspectRatio="none">
        {days.map(({ day, count }, index) => {
          const height = count === 0 ? 1.5 : Math.max(4, (100 * count) / peak)
          return (
            <rect
              key={day}
              x={index + 0.1}
              y={100 - height}
              width={0.8}
              height={height}
              data-empty={count === 0}
            >
              <title>{`${day}: ${count}`}</title>
            </rect>
          )
        })}
      </svg>
      <figcaption>
        <small>{days[0]?.day}</small>
        <small>{summary}</small>
        <small>{days.at(-1)?.day}</small>
      </figcaption>
    </figure>
  )
}
