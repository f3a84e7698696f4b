'use client'

import { ClipboardCheck } from 'lucide-react'
import { useRouter } from 'next/navigation'
import type { ReactNode } from 'react'
import type { CompletedReview } from '@/lib/store/reviews'
import { DialogButton } from '../../_components/dialog'
import { Field } from '../../_components/field'
import { FormDialog } from '../../_components/form-dialog'
import { Text } from '../../_components/text'

/** `version` identifies the rows on the page. The server refuses it if access has changed since. */
export function CompleteButton({ version, count }: { version: string; count: number }): ReactNode {
  const router = useRouter()
  const dialog = (
    <FormDialog<CompletedReview>
      title="Complete this review?"
      url="/api/admin/reviews"
      toBody={(field) => ({ version, note: field('note') })}
      onDone={({ id }) => router.push(`/admin/review?review=${id}`)}
      submitLabel="Sign off"
    >
      {(errors) => (
        <>
          <Text as="p">
            Signing off stores a copy of all {count.toLocaleString('en')} rows under your name. The copy
            cannot be changed, and the next review is compared with it.
          </Text>
          <Field label="Note" hint="This is optional. It is stored with the review." error={errors.note}>
            {(control) => <input {...control} name="note" dir="auto" />}
          </Field>
        </>
      )}
    </FormDialog>
  )
  return (
    <DialogButton look="primary" dialog={dialog}>
      <ClipboardCheck size={16} />
      <span>Complete review</span>
    </DialogButton>
  )
}
