'use client'

// Internal: made for the built-in pages. A fork uses `ActionDialog`.
import type { ReactNode } from 'react'
import { useMutation } from '@/lib/client/data/use-mutation'
import { readFormFields } from '@/lib/client/ui/form-fields'
import { Field } from './field'
import { SendingDialog, type DialogOptions } from './sending-dialog'

interface Props<T> extends DialogOptions {
  /** The URL to which the form posts. */
  url: string
  /** Builds the JSON to post. `field` returns the trimmed text of the control with that name. */
  toBody: (field: (name: string) => string) => object
  /** Called with the server's answer. A dialog that it opens is shown once this one has closed. */
  onDone: (result: T) => void
}

/** A dialog that posts JSON to a route handler. */
export function FormDialog<T>({ url, toBody, onDone, ...options }: Props<T>): ReactNode {
  const { send } = useMutation<T>()
  async function post(form: HTMLFormElement): Promise<void> {
    const outcome = await send(url, toBody(readFormFields(form)))
    if (outcome?.error) throw outcome.error
    if (outcome) onDone(outcome.result)
  }
  return <SendingDialog {...options} send={post} noValidate />
}

export function ReasonField({
  error,
  hint = 'The audit trail keeps it.',
}: {
  error?: string
  hint?: string
}): ReactNode {
  return (
    <Field label="Reason" name="reason" hint={hint} error={error}>
      {(control) => <input {...control} required dir="auto" />}
    </Field>
  )
}

interface RoleFieldProps {
  roles: readonly string[]
  value: string
  onChange: (role: string) => void
  hint?: string
  error?: string
}

export function RoleField({ roles, value, onChange, hint, error }: RoleFieldProps): ReactNode {
  return (
    <Field label="Role" name="role" hint={hint} error={error}>
      {(control) => (
        <select {...control} translate="no" value={value} onChange={({ target }) => onChange(target.value)}>
          {roles.map((role) => (
            <option key={role} value={role}>
              {role}
            </option>
          ))}
        </select>
      )}
    </Field>
  )
}
