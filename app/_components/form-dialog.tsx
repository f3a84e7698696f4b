'use client'

import { useState, type ReactNode } from 'react'
import { useMutation } from '@/lib/client/data/use-mutation'
import type { RequestError } from '@/lib/client/request'
import { readFormFields } from '@/lib/client/ui/form-fields'
import { closeDialog, showToast } from '@/lib/client/ui/overlays'
import { Dialog } from './dialog'
import styles from './dialog.module.css'
import { Failure } from './failure'
import { Field } from './field'
import { Form, Submit } from './form'

interface Props<T> {
  title: ReactNode
  /** The URL to which the form posts. */
  url: string
  /** Builds the JSON to post. `field` returns the trimmed text of the control with that name. */
  toBody: (field: (name: string) => string) => object
  /** Called with the server's answer, after the dialog has closed. */
  onDone: (result: T) => void
  submitLabel: string
  isDangerous?: boolean
  /** Disables the submit button, while something that the person must read is still loading. */
  isLoading?: boolean
  /** Renders the form's content. `errors` says what the server found wrong with each field. */
  children: (errors: Partial<Record<string, string>>) => ReactNode
}

/** A form in a dialog. It stays open, with what was typed, until the server has accepted it. */
export function FormDialog<T>(props: Props<T>): ReactNode {
  const { title, url, toBody, onDone, submitLabel, isDangerous, isLoading, children } = props
  const { send, isSending } = useMutation<T>()
  const [error, setError] = useState<RequestError>()

  async function submit(form: HTMLFormElement): Promise<void> {
    setError(undefined)
    const outcome = await send(url, toBody(readFormFields(form)))
    if (!outcome) return
    // The person may have closed the dialog while the request was in flight.
    const isOpen = form.isConnected
    if (!outcome.error) {
      if (isOpen) closeDialog()
      onDone(outcome.result)
    } else if (isOpen) setError(outcome.error)
    else showToast(outcome.error.message, 'bad')
  }

  return (
    <Dialog title={title}>
      <Form onSubmit={submit}>
        {children(error?.problem?.fields ?? {})}
        {error && (
          <div className={styles.failure}>
            <Failure error={error} />
          </div>
        )}
        <div className={styles.buttons}>
          <button type="button" onClick={closeDialog}>
            {isSending ? 'Close' : 'Cancel'}
          </button>
          <Submit isSending={isSending} isDangerous={isDangerous} isDisabled={isLoading}>
            {submitLabel}
          </Submit>
        </div>
      </Form>
    </Dialog>
  )
}

export function ReasonField({
  error,
  hint = 'The audit trail keeps it.',
}: {
  error: string | undefined
  hint?: string
}): ReactNode {
  return (
    <Field label="Reason" hint={hint} error={error}>
      {(control) => <input {...control} name="reason" required dir="auto" />}
    </Field>
  )
}

interface RoleFieldProps {
  roles: readonly string[]
  value: string
  onChange: (role: string) => void
  hint?: string
  error: string | undefined
}

export function RoleField({ roles, value, onChange, hint, error }: RoleFieldProps): ReactNode {
  return (
    <Field label="Role" hint={hint} error={error}>
      {(control) => (
        <select
          {...control}
          name="role"
          translate="no"
          value={value}
          onChange={({ target }) => onChange(target.value)}
        >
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
