import type { ReactNode } from 'react'
import { getStore } from '@/lib/server/runtime/runtime'
import { Card } from '../../_components/blocks'
import { DownloadLink } from '../../_components/download-link'
import { Person } from '../../_components/person-link'
import { Table } from '../../_components/table'
import { Literal } from '../../_components/text'
import { Time } from '../../_components/time'
import { ReviewLink } from './url-state'

const MAX_LISTED = 200

export async function CompletedReviewList(): Promise<ReactNode> {
  const { items, next } = await getStore().reviews.list({ limit: MAX_LISTED })
  return (
    <Card title="Completed reviews">
      <Table
        columns={['Signed off', 'By', 'Note', 'Rows', 'Download']}
        rows={items.map(({ id, completedAt, completedBy, note, count }) => ({
          key: id,
          cells: [
            <ReviewLink key="open" to={{ review: id }}>
              <Time at={completedAt} isExact />
            </ReviewLink>,
            <Person key="by" name={completedBy} />,
            note ? <Literal key="note">{note}</Literal> : null,
            count.toLocaleString('en'),
            <DownloadLink
              key="csv"
              href={`/api/admin/reviews/${id}`}
              name={`access-review-${completedAt.slice(0, 10)}.csv`}
              label="CSV"
            />,
          ],
        }))}
        empty="No review has been completed yet."
        hasActions
      />
      {next && <small>These are the latest {MAX_LISTED}. The audit trail links to the earlier ones.</small>}
    </Card>
  )
}
