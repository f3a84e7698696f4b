import type { ReactNode } from 'react'
import { ActionDialog } from '@/app/_components/action-dialog'
import { Field } from '@/app/_components/field'
import { RowActions } from '@/app/_components/table'
import { deleteOrders, editOrder } from './actions'
import { amountOf } from './money'
import type { Order } from './tables'

export function OrderActions({ id, customer, totalCents }: Order): ReactNode {
  return (
    <RowActions>
      <ActionDialog button="Edit" title={`Edit order ${id}`} label="Save" action={editOrder}>
        <input type="hidden" name="id" value={id} />
        <Field label="Customer" name="customer">
          {(control) => <input {...control} defaultValue={customer} />}
        </Field>
        <Field label="Total" name="total">
          {(control) => <input {...control} defaultValue={amountOf(totalCents)} inputMode="decimal" />}
        </Field>
      </ActionDialog>
      <ActionDialog
        button="Delete"
        title={`Delete order ${id}?`}
        label="Delete"
        action={deleteOrders}
        isDangerous
      >
        <input type="hidden" name="ids" value={id} />
        <p>An order that has a refund cannot be deleted.</p>
      </ActionDialog>
    </RowActions>
  )
}

export function DeleteSelectedOrders(): ReactNode {
  return (
    <ActionDialog
      button="Delete selected"
      title="Delete orders?"
      label="Delete"
      action={deleteOrders}
      isDangerous
    >
      <p>If one of them has a refund, none is deleted.</p>
    </ActionDialog>
  )
}
