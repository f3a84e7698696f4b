import type { ReactNode } from 'react'
import { PageHeader } from '../../_components/blocks'
import { DownloadLink } from '../../_components/download-link'
import type { UrlState } from './url-state'

/** `children` are buttons that follow the export. */
export function ReviewHeader({
  review,
  children,
}: Pick<UrlState, 'review'> & { children?: ReactNode }): ReactNode {
  const exportUrl = review
    ? `/api/admin/reviews/${encodeURIComponent(review)}`
    : '/api/admin/review?reach=all'
  const buttons = (
    <>
      <DownloadLink href={exportUrl} name="access-review.csv" label="Export CSV" />
      {children}
    </>
  )
  return (
    <PageHeader title="Access review" action={buttons}>
      {review
        ? 'Who could use each role when this review was completed, and why.'
        : 'Who can use each role today, and why.'}
    </PageHeader>
  )
}
