import type { ReactNode } from 'react'
import { nameReviewFile } from '@/lib/server/admin/review/export'
import { MAX_LISTED_REVIEWS, type ReviewView } from '@/lib/server/admin/review/views'
import { Card } from '../../_components/blocks'
import { DownloadLink } from '../../_components/download-link'
import { Field } from '../../_components/field'
import { Person } from '../../_components/person-link'
import { Table } from '../../_components/table'
import { Literal } from '../../_components/text'
import { Time, TimeOption } from '../../_components/time'
import { QueryForm, SlicePager } from './list-controls'
import { ReviewLink } from './navigation'
import { hrefOf } from './url-state'

interface Props {
  reviews: NonNullable<ReviewView['reviews']>
  names: ReviewView['names']
}

export function CompletedReviewList({ reviews, names }: Props): ReactNode {
  const { items, all } = reviews
  const renderChoice = (label: string, name: string, index: number): ReactNode => (
    <Field label={label}>
      {(control) => (
        <select {...control} name={name} defaultValue={all[index]?.id}>
          {all.map(({ id, completedAt }) => (
            <TimeOption key={id} value={id} at={completedAt} />
          ))}
        </select>
      )}
    </Field>
  )
  return (
    <Card title="Completed reviews">
      {all.length > 1 && (
        <QueryForm keeps={{}} button="Compare">
          {renderChoice('Earlier review', 'since', 1)}
          {renderChoice('Later review', 'review', 0)}
        </QueryForm>
      )}
      <Table
        columns={['Signed off', 'By', 'Note', 'Rows', 'Download']}
        rows={items.map((review) => ({
          key: review.id,
          cells: [
            <ReviewLink key="open" href={hrefOf({ review: review.id })}>
              <Time at={review.completedAt} isExact />
            </ReviewLink>,
            <Person key="by" name={review.completedBy} label={names?.[review.completedBy]} />,
            review.note && <Literal key="note">{review.note}</Literal>,
            review.count.toLocaleString('en'),
            <DownloadLink
              key="csv"
              href={`/api/admin/reviews/${review.id}`}
              name={nameReviewFile(review)}
              label="CSV"
            />,
          ],
        }))}
        empty="No review has been completed yet."
        hasActions
      />
      <SlicePager slice={reviews} list="reviews" />
      {all.length === MAX_LISTED_REVIEWS && (
        <small>These are the latest {MAX_LISTED_REVIEWS}. The audit trail links to any earlier ones.</small>
      )}
    </Card>
  )
}
