import type { Metadata } from 'next'
import { Suspense, type ReactNode } from 'react'
import { requireRole } from '@/lib/server/access'
import { PageHeader } from '../../_components/blocks'
import { CurrentReview } from './current-review'
import { EarlierReview } from './earlier-review'
import { parseSelection } from './selection'

export const metadata: Metadata = { title: 'Access review' }

interface Props {
  searchParams: Promise<Record<string, string | string[] | undefined>>
}

export default async function ReviewPage({ searchParams }: Props): Promise<ReactNode> {
  await requireRole('auditor')
  const selection = parseSelection(await searchParams)
  const loading = <PageHeader title="Access review">Loading…</PageHeader>
  return (
    <Suspense key={JSON.stringify(selection)} fallback={loading}>
      {selection.review ? (
        <EarlierReview id={selection.review} selection={selection} />
      ) : (
        <CurrentReview selection={selection} />
      )}
    </Suspense>
  )
}
