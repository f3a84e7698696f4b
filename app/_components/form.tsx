'use client'

import type { ReactNode } from 'react'
import { useConnectionStatus } from '@/lib/client/session/connection-status'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import { Stack } from './blocks'
import styles from './form.module.css'

interface Props {
  onSubmit?: (form: HTMLFormElement) => unknown
  children: ReactNode
}

/**
 * A form that needs JavaScript. Its controls are visibly disabled until the page is hydrated, so they never
 * show a value that would not be sent.
 */
export function Form({ onSubmit, children }: Props): ReactNode {
  const isHydrated = useIsHydrated()
  return (
    <form
      method="post"
      noValidate
      // Otherwise the browser would restore old values that React's state does not have.
      autoComplete="off"
      onSubmit={(event) => {
        event.preventDefault()
        onSubmit?.(event.currentTarget)
      }}
    >
      <fieldset className={styles.controls} disabled={!isHydrated} role="none">
        <Stack>{children}</Stack>
        {!isHydrated && <small className={styles.waiting}>Loading…</small>}
      </fieldset>
    </form>
  )
}

interface SubmitProps {
  isSending: boolean
  /** Makes the button red. */
  isDangerous?: boolean
  isDisabled?: boolean
  children: string
}

/** A submit button that submits only once on a double click. */
export function Submit({ isSending, isDangerous, isDisabled, children }: SubmitProps): ReactNode {
  // After a deployment, a Server Action stays pending until the page is reloaded.
  const isOutdated = useConnectionStatus() === 'outdated'
  return (
    <button
      type="submit"
      data-iap
      data-button={isDangerous ? 'danger' : undefined}
      disabled={isDisabled}
      aria-disabled={isSending}
      onClick={(event) => (isSending || event.detail > 1) && event.preventDefault()}
    >
      {isSending && !isOutdated ? 'Sending…' : children}
    </button>
  )
}
