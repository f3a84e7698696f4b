import type { ReactNode } from 'react'
import { readCurrentRows } from '@/lib/server/admin/review/reviews'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { Notice } from '../../_components/notice'
import { CompleteButton } from './complete-button'
import { CompletedReviewList } from './completed-review-list'
import { SignedOff } from './earlier-review'
import { ReviewHeader } from './review-header'
import { RoleLists } from './role-lists'
import { RowList } from './row-list'
import { isOverview, ReviewLink, type UrlState } from './url-state'

export async function CurrentReview({ urlState: requested }: { urlState: UrlState }): Promise<ReactNode> {
  const { policy, store } = getRuntime()
  const { rows, version, since, added, removed } = {
    rows: await readCurrentRows(),
    version: '',
    since: null,
    added: [],
    removed: [],
  }
  const urlState = { ...requested, version: requested.version ?? version }
  const changes = `Rows added since then: ${added.length.toLocaleString('en')}. Rows removed: ${removed.length.toLocaleString('en')}.`
  return (
    <>
      <ReviewHeader>
        {store && isOverview(urlState) && <CompleteButton version={urlState.version} count={rows.length} />}
      </ReviewHeader>
      {urlState.version !== version && (
        <Notice tone="warn" title="Access has changed since you began this review">
          You can sign off only what you have seen. <ReviewLink to={{}}>Begin the review again</ReviewLink>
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
          urlState={urlState}
        />
      )}
      {removed.length > 0 && (
        <RowList
          title="Removed since the last review"
          name={{ list: 'removed' }}
          rows={removed}
          urlState={urlState}
          isPast
        />
      )}
      <RoleLists
        rows={rows}
        roles={policy.roles.map(({ name }) => name)}
        urlState={urlState}
        newRows={new Set(added)}
      />
      {store && isOverview(urlState) && <CompletedReviewList />}
    </>
  )
}
