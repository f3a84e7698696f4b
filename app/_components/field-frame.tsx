'use client'

// Internal: the part of `Field` that runs in the browser.
import { createContext, useContext, useLayoutEffect, useRef, type Context, type ReactNode } from 'react'
import type { FieldErrors } from '@/lib/client/request'
import styles from './field.module.css'
import { Text } from './text'

/** The errors with which the server has answered the surrounding form. */
export const FieldErrorsContext: Context<FieldErrors> = createContext({})

export interface FieldProps {
  label: string
  /** The name of the control. An error of this name from the form's action is shown under the field. */
  name?: string
  hint?: string
  error?: string
}

interface Props extends FieldProps {
  id: string
  /** The default of a select, which `ActionForm` reads. */
  defaultOptions?: string[]
  children: ReactNode
}

export function FieldFrame(props: Props): ReactNode {
  const { id, label, name = '', hint, defaultOptions, children } = props
  const errors = useContext(FieldErrorsContext)
  const error = props.error ?? (Object.hasOwn(errors, name) ? errors[name] : undefined)
  const note = error ?? hint
  const ref = useRef<HTMLDivElement>(null)

  // A Server Component has rendered its control before there was an error, so the control is marked here.
  useLayoutEffect(() => {
    const control = ref.current?.querySelector(`[id="${id}"]`)
    control?.setAttribute('aria-invalid', String(!!error))
    if (note) control?.setAttribute('aria-describedby', `${id}-note`)
    else control?.removeAttribute('aria-describedby')
  }, [id, error, note])

  return (
    <div
      ref={ref}
      className={styles.field}
      data-iap
      data-has-error={error ? '' : undefined}
      data-default-options={JSON.stringify(defaultOptions)}
    >
      <label htmlFor={id}>{label}</label>
      {children}
      {note && (
        <small id={`${id}-note`} role={error && 'alert'}>
          <Text>{note}</Text>
        </small>
      )}
    </div>
  )
}
