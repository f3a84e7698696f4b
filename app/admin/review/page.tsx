import type { Metadata } from 'next'
import { Suspense, type ReactNode } from 'react'
import { requireRole } from '@/lib/server/access'
import { PageHeader } from '../../_components/blocks'
import { CurrentReview } from './current-review'
import { EarlierReview } from './earlier-review'
import { parseUrlState } from './url-state'

export const metadata: Metadata = { title: 'Access review' }

interface Props {
  searchParams: Promise<Record<string, string | string[] | undefined>>
}

export default async function ReviewPage({ searchParams }: Props): Promise<ReactNode> {
  await requireRole('auditor')
  const urlState = parseUrlState(await searchParams)
  const loading = <PageHeader title="Access review">Loading…</PageHeader>
  return (
    <Suspense key={JSON.stringify(urlState)} fallback={loading}>
      {urlState.review ? (
        <EarlierReview id={urlState.review} urlState={urlState} />
      ) : (
        <CurrentReview urlState={urlState} />
      )}
    </Suspense>
  )
}
