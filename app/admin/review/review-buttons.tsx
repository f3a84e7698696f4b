'use client'

import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import { useMutation } from '@/lib/client/data/use-mutation'
import { hideToastAbout, showToast } from '@/lib/client/ui/overlays'
import type { CompletedReview, OpenReview } from '@/lib/store/reviews'
import { DialogButton } from '../../_components/dialog'
import { Field } from '../../_components/field'
import { Form, Submit } from '../../_components/form'
import { FormDialog } from '../../_components/form-dialog'
import { Notice } from '../../_components/notice'
import { Text } from '../../_components/text'

const OPEN_URL = '/api/admin/reviews/open'

interface StartProps {
  onStarted: (review: OpenReview) => void
}

export function StartButton({ onStarted }: StartProps): ReactNode {
  const { send, isSending } = useMutation<OpenReview>()
  async function start(): Promise<void> {
    const outcome = await send(OPEN_URL, {})
    if (outcome?.error) {
      showToast(`Could not start a review. ${outcome.error.message}`, 'bad', OPEN_URL)
    } else if (outcome) {
      hideToastAbout(OPEN_URL)
      onStarted(outcome.result)
    }
  }
  return (
    <Form onSubmit={start}>
      <Submit isSending={isSending}>Start a review</Submit>
    </Form>
  )
}

export function RestartButton({ onStarted }: StartProps): ReactNode {
  const dialog = (
    <FormDialog
      title="Start the review again?"
      url={OPEN_URL}
      toBody={() => ({ restart: true })}
      onDone={onStarted}
      submitLabel="Start again"
      isDangerous
    >
      {() => (
        <p>This replaces the open review with a copy of today’s access, for everybody who is reading it.</p>
      )}
    </FormDialog>
  )
  return <DialogButton dialog={dialog}>Start again</DialogButton>
}

export function SignOffButton({ review, ownCount }: { review: OpenReview; ownCount: number }): ReactNode {
  const router = useRouter()
  function showSigned({ id }: CompletedReview): void {
    showToast('You signed off the review')
    router.push(`/admin/review?review=${id}`)
  }
  const dialog = (
    <FormDialog
      title="Sign off this review?"
      url="/api/admin/reviews"
      toBody={(field) => ({ openId: review.id, note: field('note') })}
      onDone={showSigned}
      submitLabel="Sign off"
    >
      <Text as="p">
        You sign all {review.count.toLocaleString('en')} rows as they were when the review was started. They
        cannot be changed afterwards, and the next review is compared with them.
      </Text>
      {ownCount > 0 && (
        <Notice tone="warn">
          Your own access is in {ownCount} of these rows. The completed review will say so.
        </Notice>
      )}
      <Field label="Note" hint="This is optional. It is stored with the review." name="note">
        {(control) => <input {...control} dir="auto" />}
      </Field>
    </FormDialog>
  )
  return (
    <DialogButton look="primary" dialog={dialog}>
      Sign off
    </DialogButton>
  )
}
