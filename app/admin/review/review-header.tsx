'use client'

import { useState, type ReactNode } from 'react'
import type { ReviewView } from '@/lib/server/admin/review/views'
import type { OpenReview } from '@/lib/store/reviews'
import { PageHeader } from '../../_components/blocks'
import { DownloadLink } from '../../_components/download-link'
import { Notice } from '../../_components/notice'
import { Literal, Text } from '../../_components/text'
import { Time } from '../../_components/time'
import { ReviewLink } from './navigation'
import { RestartButton, SignOffButton, StartButton } from './review-buttons'

interface Props extends Pick<ReviewView, 'open' | 'completed' | 'ownCount' | 'names'> {
  file: { href: string; name: string }
  hasDatabase: boolean
  maySign: boolean
}

export function ReviewHeader(props: Props): ReactNode {
  const { open, completed, ownCount, names, file, hasDatabase, maySign } = props
  // A refresh of the page may bring a copy that somebody else has started. It must not be signed unnoticed.
  const [knownIds, setKnownIds] = useState([open?.id])
  const accept = ({ id }: OpenReview): void => setKnownIds((ids) => [...ids, id])
  const isKnown = open && knownIds.includes(open.id)
  const buttons = (
    <>
      <DownloadLink {...file} label="Export CSV" />
      {hasDatabase && !open && !completed && <StartButton onStarted={accept} />}
      {isKnown && <RestartButton onStarted={accept} />}
      {isKnown && maySign && <SignOffButton review={open} ownCount={ownCount} />}
    </>
  )
  return (
    <>
      <PageHeader title="Access review" action={buttons}>
        {(open ?? completed)
          ? 'Who could use each role when this review was started, and why.'
          : 'Who can use each role today, and why.'}
      </PageHeader>
      {!hasDatabase && (
        <Notice tone="warn">
          Without a database the app keeps no visits and no completed reviews, so this lists only those whom
          the policy names. Set DATABASE_URL.
        </Notice>
      )}
      {open && (
        <Notice
          tone={isKnown ? 'plain' : 'warn'}
          title={isKnown ? 'A review is open' : 'This is not the review that you were reading'}
          action={
            !isKnown && (
              <button type="button" data-iap data-button="plain" onClick={() => accept(open)}>
                Read this review
              </button>
            )
          }
        >
          Started by <Literal>{names?.[open.startedBy] ?? open.startedBy}</Literal>,{' '}
          <Time at={open.startedAt} isExact />. Later changes belong to the next review.
          {!maySign && ' You cannot sign it off, because your auditor role is just-in-time.'}
        </Notice>
      )}
      {completed && (
        <Notice
          tone="good"
          title="This is a completed review, and not today’s access"
          action={<ReviewLink href="/admin/review">Leave this review</ReviewLink>}
        >
          <Text as="p">
            Signed off by <Literal>{names?.[completed.completedBy] ?? completed.completedBy}</Literal>,{' '}
            <Time at={completed.completedAt} isExact />.
          </Text>
          {completed.note && (
            <Text as="p">
              Note: <Literal>{completed.note}</Literal>
            </Text>
          )}
        </Notice>
      )}
    </>
  )
}
