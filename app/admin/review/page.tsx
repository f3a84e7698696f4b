import type { Metadata } from 'next'
import { notFound, redirect } from 'next/navigation'
import { Suspense, type ReactNode } from 'react'
import { displayNameOf } from '@/lib/iap/identity'
import { findJustInTimeGrant } from '@/lib/policy/evaluate/request-eligibility'
import { isRefusal } from '@/lib/refusal'
import { getAccess, requireRole } from '@/lib/server/access'
import { nameReviewFile } from '@/lib/server/admin/review/export'
import { readView, type ViewQuery } from '@/lib/server/admin/review/views'
import { getRuntime } from '@/lib/server/runtime/runtime'
import { PageHeader } from '../../_components/blocks'
import { Tabs } from '../../_components/tabs'
import { TabLoader } from './navigation'
import { ReviewHeader } from './review-header'
import { TabContent } from './tab-content'
import { hrefOf, listTabs, parseViewQuery } from './url-state'

export const metadata: Metadata = { title: 'Access review' }

interface Props {
  searchParams: Promise<Record<string, string | string[] | undefined>>
}

export default async function ReviewPage({ searchParams }: Props): Promise<ReactNode> {
  await requireRole('auditor')
  const params = await searchParams
  const query = parseViewQuery(params)
  if (query.role && !params.tab) redirect(hrefOf({ ...query, tab: 'roles' }))
  return (
    <Suspense fallback={<PageHeader title="Access review">Loading…</PageHeader>}>
      <Review query={query} />
    </Suspense>
  )
}

async function Review({ query }: { query: ViewQuery }): Promise<ReactNode> {
  const { policy, store } = getRuntime()
  if (query.review && !store) notFound()
  const { identity, person } = await getAccess()
  const reader = displayNameOf(identity)
  const view = await readView(query, reader).catch((error: unknown) => {
    if (isRefusal(error) && error.code === 'not_found') notFound()
    throw error
  })
  const { open, completed, ownCount, names } = view
  const stored = completed ?? open
  const file = stored
    ? { href: `/api/admin/reviews/${stored.id}`, name: nameReviewFile(stored) }
    : { href: '/api/admin/review?reach=all', name: 'access-review.csv' }
  return (
    <>
      <ReviewHeader
        {...{ open, completed, ownCount, names, file }}
        hasDatabase={store !== null}
        maySign={!findJustInTimeGrant(policy, person, 'auditor')}
      />
      <Tabs
        tabs={listTabs().map(([tab, label]) => ({
          name: tab,
          label,
          content:
            tab === query.tab ? (
              <TabContent view={view} query={query} reader={reader} />
            ) : (
              <TabLoader tab={tab} href={hrefOf({ tab, review: query.review, since: query.since })} />
            ),
        }))}
      />
    </>
  )
}
