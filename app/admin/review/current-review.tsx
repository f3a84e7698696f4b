import type { ReactNode } from 'react'
import { readCurrentReview } from '@/lib/server/admin/review/completed-reviews'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Notice } from '../../_components/notice'
import { CompleteButton } from './complete-button'
import { CompletedReviewList } from './completed-review-list'
import { SignedOff } from './earlier-review'
import { ReviewHeader } from './review-header'
import { RoleLists } from './role-lists'
import { RowList } from './row-list'
import { isOverview, SelectionLink, type Selection } from './selection'

export async function CurrentReview({ selection: requested }: { selection: Selection }): Promise<ReactNode> {
  const { policy, store } = getRuntime()
  const { rows, version, since, added, removed } = await readCurrentReview()
  const selection = { ...requested, version: requested.version ?? version }
  const changes = `Rows added since then: ${added.length.toLocaleString('en')}. Rows removed: ${removed.length.toLocaleString('en')}.`
  return (
    <>
      <ReviewHeader>
        {store && isOverview(selection) && <CompleteButton version={selection.version} count={rows.length} />}
      </ReviewHeader>
      {selection.version !== version && (
        <Notice tone="warn" title="Access has changed since you began this review">
          You can sign off only what you have seen.{' '}
          <SelectionLink to={{}}>Begin the review again</SelectionLink>
        </Notice>
      )}
      {!store && (
        <Notice tone="warn">
          Without a database the app keeps no visits and no completed reviews, so this lists only those whom
          the policy names. Set DATABASE_URL.
        </Notice>
      )}
      {store && (
        <Notice tone="plain" title={since ? 'Last review' : 'No review has been completed yet'}>
          {since ? (
            <SignedOff review={since}>{changes}</SignedOff>
          ) : (
            'After the first one, this page starts with what has changed since.'
          )}
        </Notice>
      )}
      {added.length > 0 && (
        <RowList
          title="Added since the last review"
          name={{ list: 'added' }}
          rows={added}
          selection={selection}
        />
      )}
      {removed.length > 0 && (
        <RowList
          title="Removed since the last review"
          name={{ list: 'removed' }}
          rows={removed}
          selection={selection}
          isPast
        />
      )}
      <RoleLists
        rows={rows}
        roles={policy.roles.map(({ name }) => name)}
        selection={selection}
        newRows={new Set(added)}
      />
      {store && isOverview(selection) && <CompletedReviewList />}
    </>
  )
}
