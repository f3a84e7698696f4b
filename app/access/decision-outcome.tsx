import type { ReactNode } from 'react'
import { durationInWords } from '@/lib/policy/model/duration'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { Id } from '../_components/id'
import { Literal } from '../_components/text'
import type { RowProgress } from './row-progress'

/** Says what has become of a request in the queue. Returns null while the approver can still decide on it. */
export function describeOutcome(
  { place, latest, isStale, decided }: RowProgress,
  requesterName: string,
  names: DisplayNames,
): ReactNode {
  const isClosed = latest.status !== 'pending'
  if (!decided) {
    if (isClosed) return <>This request {describeClosing(latest, names)}.</>
    return place === 'gone' ? 'This request is no longer waiting for you.' : null
  }
  const { status, role, minutes, approvedMinutes } = decided
  if (status === 'pending' && isClosed) {
    return <>After your approval, this request {describeClosing(latest, names)}.</>
  }
  const given = status === 'rejected' ? minutes : (approvedMinutes ?? minutes)
  return (
    <>
      You {status === 'rejected' ? 'rejected' : 'approved'} <Literal>{role}</Literal> for{' '}
      <Id text={requesterName} />
      {given < minutes && `, for ${durationInWords(given)}`}.
      {status === 'pending' && !isStale && ' It needs another approval.'}
    </>
  )
}

function describeClosing({ status, decisions }: AccessRequest, names: DisplayNames): ReactNode {
  const approver = status === 'approved' || status === 'rejected' ? decisions.at(-1)?.by : undefined
  return (
    <>
      {status === 'lapsed' ? 'has expired' : `was ${status}`}
      {approver && (
        <>
          {' '}
          by <Id text={names[approver] ?? approver} />
        </>
      )}
    </>
  )
}
