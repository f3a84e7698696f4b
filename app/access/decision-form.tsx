import { Check, Minus } from 'lucide-react'
import { useState, type ReactNode } from 'react'
import { useMutation } from '@/lib/client/data/use-mutation'
import { hideToastAbout, openDialog, showToast } from '@/lib/client/ui/overlays'
import { durationInWords } from '@/lib/policy/model/duration'
import { listDurationChoices } from '@/lib/policy/wording/durations'
import type { QueuedRequest } from '@/lib/server/admin/requests/access-requests'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { AccessRequest } from '@/lib/store/model/access-request'
import { FormDialog } from '../_components/form-dialog'
import { Notice } from '../_components/notice'
import { Decisions } from '../_components/request-table'
import { Literal, Text } from '../_components/text'
import styles from './approval-queue.module.css'
import { describeOutcome } from './decision-outcome'
import { decisionsMissingFrom, type RowProgress } from './row-progress'

interface Props {
  /** The request as the row first showed it. */
  request: QueuedRequest
  progress: RowProgress
  names: DisplayNames
}

/**
 * Shows the buttons that approve or reject a request. Its outcome replaces them once this approver has
 * decided or the request is closed.
 */
export function DecisionForm({ request, progress, names }: Props): ReactNode {
  const { id, role, requesterName } = request
  const { latest, decided, onDecided } = progress
  const [comment, setComment] = useState('')
  const [chosenMinutes, setChosenMinutes] = useState(request.minutes)
  const limit = latest.approvedMinutes ?? request.minutes
  const minutes = Math.min(chosenMinutes, limit)
  const { send, isSending } = useMutation<AccessRequest>()
  const url = `/api/requests/${id}`
  const approval = {
    comment,
    ...(minutes < request.minutes && { minutes }),
    // The server refuses the approval if another has arrived since the latest poll.
    ...(request.approvals > 1 && { seenApprovers: latest.decisions.map(({ by }) => by) }),
  }
  const roleAndRequester = (
    <>
      <Literal>{role}</Literal> for <Literal>{requesterName}</Literal>
    </>
  )

  async function decide(action: string): Promise<void> {
    // An approval that came after the row may have appeared just before the click, or only in part.
    if (action === 'approve' && decisionsMissingFrom(request, latest).length > 0) return confirmApproval()
    const outcome = await send(`${url}/${action}`, action === 'approve' ? approval : { comment })
    if (outcome?.error) {
      // An error in the row would move the rows below it.
      const message = (
        <>
          Could not {action} {roleAndRequester}. {outcome.error.message}
        </>
      )
      showToast(message, 'bad', url)
    } else if (outcome) {
      hideToastAbout(url)
      onDecided(outcome.result)
    }
  }

  function confirmApproval(): void {
    openDialog(
      <FormDialog
        title={<>Approve {roleAndRequester}?</>}
        url={`${url}/approve`}
        toBody={() => approval}
        onDone={onDecided}
        submitLabel={`Approve for ${durationInWords(minutes)}`}
      >
        <Notice tone="warn" title="Somebody else has approved this request in the meantime">
          <Decisions decisions={latest.decisions} names={names} />
        </Notice>
      </FormDialog>,
    )
  }

  const outcome = describeOutcome(progress, requesterName, names)
  if (outcome) {
    const isApproved = decided && (latest.status === 'approved' || latest.status === 'pending')
    return (
      <div key="outcome" className={styles.decision} role="alert">
        {isApproved ? <Check size={16} /> : <Minus size={16} />}
        <Text>
          <strong>{outcome}</strong>
        </Text>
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
