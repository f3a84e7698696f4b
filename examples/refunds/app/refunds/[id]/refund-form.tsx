'use client'

import type { ReactNode } from 'react'
import { ActionForm } from '@/app/_components/action-form'
import { Empty } from '@/app/_components/blocks'
import { Field, Fields } from '@/app/_components/field'
import { useRoles } from '@/lib/client/hooks'
import { refund } from '../actions'

export function RefundForm({ id }: { id: string }): ReactNode {
  if (!useRoles().includes('support')) {
    return (
      <Empty>
        A refund needs the role support.{' '}
        <a href={`/access?role=support&next=/refunds/${id}`}>Request access</a>
      </Empty>
    )
  }
  return (
    <ActionForm action={refund} label="Refund">
      <input type="hidden" name="id" value={id} />
      <Fields>
        <Field label="Amount" name="amount">
          {(control) => <input {...control} inputMode="decimal" autoComplete="off" required />}
        </Field>
        <Field label="Reason" name="reason">
          {(control) => <input {...control} autoComplete="off" required />}
        </Field>
      </Fields>
    </ActionForm>
  )
}
