'use client'

import { useRouter } from 'next/navigation'
import { useEffect, useRef, useState, type ReactNode } from 'react'
import { usePaged } from '@/lib/client/use-paged'
import type { AccessRequest } from '@/lib/store/requests/requests'
import { Card } from '../_components/blocks'
import { Failure } from '../_components/failure'
import { Notice } from '../_components/notice'
import { PagedList } from '../_components/paged-list'
import { isLive, RequestTable } from '../_components/request-table'
import { Literal } from '../_components/text'
import { REQUESTS, useChange } from './use-change'

/** Long enough to read that it was approved. */
const LEAVE_AFTER_MS = 3000

interface List {
  requests: AccessRequest[]
  next: string | null
}

/** `wanted` is the role for which somebody was refused, on their way to `next`. */
export function MyRequests({ wanted, next }: { wanted: string | null; next: string | null }): ReactNode {
  const router = useRouter()
  const [isWaiting, setIsWaiting] = useState(false)
  const paged = usePaged<List>(REQUESTS, {}, isWaiting ? 2500 : undefined)
  if (paged.data && isWaiting !== paged.data.requests.some(({ status }) => status === 'pending')) {
    setIsWaiting(!isWaiting)
  }
  const { send, error, isSending } = useChange()

  const live = paged.newer ? undefined : paged.data?.requests.filter(isLive)
  const liveIds = live?.map(({ id }) => id).join()
  const way = live?.some(({ role }) => role === (wanted ?? role)) ? next : null
  const known = useRef(liveIds)
  useEffect(() => {
    const before = known.current
    known.current = liveIds ?? before
    // Only news leads away. Otherwise the Back button could never return here.
    if (before === undefined || liveIds === undefined || liveIds === before) return
    router.refresh()
    if (!way) return
    const timer = setTimeout(() => location.assign(way), LEAVE_AFTER_MS)
    return () => clearTimeout(timer)
  }, [liveIds, way, router])

  function actionFor(request: AccessRequest): ReactNode {
    const label = request.status === 'pending' ? 'Withdraw' : isLive(request) ? 'Give up' : null
    return (
      label && (
        <button
          type="button"
          aria-disabled={isSending}
          aria-label={`${label} ${request.role}`}
          onClick={() => void send(`/${request.id}/withdraw`)}
        >
          {label}
        </button>
      )
    )
  }

  return (
    <Card title="My requests">
      {way && (
        <Notice tone="good" title="You have the role" isUrgent>
          <a href={way}>
            Continue to <Literal>{way}</Literal>
          </a>
        </Notice>
      )}
      {error && <Failure error={error} />}
      <PagedList paged={paged}>
        {({ requests }) => (
          <RequestTable requests={requests} empty="You have asked for nothing yet." actionFor={actionFor} />
        )}
      </PagedList>
    </Card>
  )
}
