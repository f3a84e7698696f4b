import { Check, Minus } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import useSWR from 'swr'
import { useMutation } from '@/lib/client/data/use-mutation'
import { request as fetchJson } from '@/lib/client/request'
import { showToast } from '@/lib/client/ui/overlays'
import { durationInWords } from '@/lib/policy/model/duration'
import { listDurationChoices } from '@/lib/policy/wording/durations'
import type { QueuedRequest } from '@/lib/server/admin/requests/access-requests'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { Id } from '../_components/id'
import { Literal, Text } from '../_components/text'
import styles from './approval-queue.module.css'

/** Where the latest poll has the request. `unknown` means that it may have moved to the next page. */
export type QueuePlace = 'this_page' | 'unknown' | 'gone'

interface Props {
  request: QueuedRequest
  place: QueuePlace
  /** The minutes that were requested, or the fewer that an earlier approver gave. */
  limit: number
}

/**
 * Shows the buttons that approve or reject a request. Its outcome replaces them once this approver has
 * decided or the request is closed.
 */
export function DecisionForm({ request, place, limit }: Props): ReactNode {
  const { id, role, requesterName } = request
  const [comment, setComment] = useState('')
  const [chosenMinutes, setChosenMinutes] = useState(request.minutes)
  const minutes = Math.min(chosenMinutes, limit)
  const [decided, setDecided] = useState<AccessRequest>()
  const { send, isSending } = useMutation<AccessRequest>()
  // A request that is no longer on this page is polled by itself, to learn what has become of it.
  const pollUrl = place === 'this_page' || decided ? null : `/api/requests/${id}`
  const { data: polled } = useSWR<AccessRequest>(pollUrl, fetchJson, {
    refreshInterval: (latest) => (latest && latest.status !== 'pending' ? 0 : 5000),
  })

  async function decide(action: string): Promise<void> {
    const shortening = action === 'approve' && minutes < request.minutes && { minutes }
    const outcome = await send(`/api/requests/${id}/${action}`, { comment, ...shortening })
    // An error in the row would move the rows below it.
    if (outcome?.error) showToast(outcome.error.message, 'bad')
    else if (outcome) setDecided(outcome.result)
  }

  function describeOutcome(): ReactNode {
    if (decided) return describeMyDecision(decided, requesterName)
    if (polled && polled.status !== 'pending') return describeClosedRequest(polled)
    return place === 'gone' && <strong>This request is no longer waiting for you.</strong>
  }
  const outcome = describeOutcome()
  if (outcome) {
    return (
      <div key="outcome" className={styles.decision} role="alert">
        {decided && decided.status !== 'rejected' ? <Check size={16} /> : <Minus size={16} />}
        <Text>{outcome}</Text>
      </div>
    )
  }
  const renderButton = (label: string, look: string): ReactNode => (
    <button
      type="button"
      data-button={look}
      aria-disabled={isSending}
      aria-label={`${label} ${role} for ${requesterName}`}
      // The first click of a double click may have closed a dialog that lay over this button.
      onClick={({ detail: clickCount }) => clickCount <= 1 && void decide(label.toLowerCase())}
    >
      {label}
    </button>
  )
  return (
    <div className={styles.decision}>
      <input
        aria-label={`Comment for ${requesterName}`}
        placeholder="Comment (optional)"
        dir="auto"
        maxLength={500}
        value={comment}
        onChange={({ target }) => setComment(target.value)}
      />
      <select
        aria-label={`Time to give ${requesterName}`}
        value={minutes}
        onChange={({ target }) => setChosenMinutes(Number(target.value))}
      >
        {listDurationChoices(limit, minutes).map((choice) => (
          <option key={choice} value={choice}>
            {durationInWords(choice) + (choice === limit && limit < request.minutes ? ' (shortened)' : '')}
          </option>
        ))}
      </select>
      {renderButton('Approve', 'primary')}
      {renderButton('Reject', 'danger')}
    </div>
  )
}

function describeMyDecision(
  { status, role, minutes, approvedMinutes }: AccessRequest,
  requesterName: string,
): ReactNode {
  const given = status === 'rejected' ? minutes : (approvedMinutes ?? minutes)
  return (
    <strong>
      You {status === 'rejected' ? 'rejected' : 'approved'} <Literal>{role}</Literal> for{' '}
      <Id text={requesterName} />
      {given < minutes && `, for ${durationInWords(given)}`}.
      {status === 'pending' && ' It needs another approval.'}
    </strong>
  )
}

function describeClosedRequest({ status, decisions }: AccessRequest): ReactNode {
  const approver = status === 'approved' || status === 'rejected' ? decisions.at(-1)?.by : undefined
  return (
    <strong>
      This request {status === 'lapsed' ? 'has expired' : `was ${status}`}
      {approver && (
        <>
          {' '}
          by <Id text={approver} />
        </>
      )}
      .
    </strong>
  )
}
