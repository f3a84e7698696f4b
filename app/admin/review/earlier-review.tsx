import { notFound } from 'next/navigation'
import type { ReactNode } from 'react'
import { isRefusal } from '@/lib/refusal'
import { getRuntime } from '@/lib/server/runtime/runtime'
import type { CompletedReview } from '@/lib/store/reviews'
import { Notice } from '../../_components/notice'
import { Literal, Text } from '../../_components/text'
import { Time } from '../../_components/time'
import { ReviewHeader } from './review-header'
import { RoleLists } from './role-lists'
import { ReviewLink, type UrlState } from './url-state'

export async function EarlierReview({
  id,
  urlState,
}: {
  id: string
  urlState: UrlState
}): Promise<ReactNode> {
  const found = await getRuntime()
    .store?.reviews.getWithRows(id)
    .catch((error: unknown) => {
      if (isRefusal(error) && error.code === 'not_found') return undefined
      throw error
    })
  if (!found) notFound()
  return (
    <>
      <ReviewHeader review={id} />
      <Notice tone="warn" title="This is a completed review, and not today’s access">
        <SignedOff review={found.review}>
          <ReviewLink to={{}}>Show today’s access</ReviewLink>
        </SignedOff>
      </Notice>
      <RoleLists rows={found.rows} roles={[]} urlState={urlState} />
    </>
  )
}

export function SignedOff({ review, children }: { review: CompletedReview; children: ReactNode }): ReactNode {
  const { completedBy, completedAt, note } = review
  return (
    <>
      <Text as="p">
        Signed off by <Literal>{completedBy}</Literal>, <Time at={completedAt} isExact />. {children}
      </Text>
      {note && (
        <Text as="p">
          Note: <Literal>{note}</Literal>
        </Text>
      )}
    </>
  )
}
