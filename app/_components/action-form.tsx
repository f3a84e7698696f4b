'use client'

import { unstable_rethrow } from 'next/navigation'
import { useState, useTransition, type ReactNode } from 'react'
import { RequestError } from '@/lib/client/request'
import { useConnectionStatus } from '@/lib/client/session/connection-status'
import { prepareFormReset } from '@/lib/client/ui/form-fields'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import { Row, Stack } from './blocks'
import { Failure } from './failure'
import styles from './form.module.css'
import { Notice } from './notice'

interface Props {
  /** A Server Action. The form shows any text that it returns, and any `Refusal` that it throws. */
  action: (data: FormData) => Promise<string | void>
  /** The text of the submit button. */
  label: string
  children?: ReactNode
}

/** Unlike a plain form, this one stays on the page and keeps what was typed when its action is refused. */
export function ActionForm({ action, label, children }: Props): ReactNode {
  const [outcome, setOutcome] = useState<string | RequestError | void>()
  const [isPending, startTransition] = useTransition()
  const isHydrated = useIsHydrated()
  const isOutdated = useConnectionStatus() === 'outdated'

  async function submit(form: HTMLFormElement): Promise<void> {
    const clear = prepareFormReset(form)
    try {
      setOutcome(await action(new FormData(form)))
      clear()
    } catch (error) {
      unstable_rethrow(error)
      setOutcome(
        error instanceof RequestError
          ? error
          : new RequestError('failed', 'That failed. The log has the cause.'),
      )
    }
  }

  return (
    <form
      data-iap
      // A browser without JavaScript submits through this attribute.
      action={action as (data: FormData) => Promise<void>}
      onSubmit={(event) => {
        event.preventDefault()
        const form = event.currentTarget
        if (!isPending) startTransition(() => submit(form))
      }}
    >
      <Stack>
        {children}
        <Row>
          <noscript>
            <button type="submit">{label}</button>
          </noscript>
          {/* The button is disabled until hydration. Before it, a refusal would lose what was typed. */}
          <button
            type="submit"
            className={styles.scripted}
            data-iap
            disabled={!isHydrated}
            aria-disabled={isPending}
            onClick={(event) => event.detail > 1 && event.preventDefault()}
          >
            {isPending && !isOutdated ? 'Sending…' : label}
          </button>
        </Row>
        {isPending && isOutdated && (
          <Notice tone="warn">The app was updated. Reload the page to send this.</Notice>
        )}
        {!isPending && outcome instanceof RequestError && <Failure error={outcome} />}
        {!isPending && typeof outcome === 'string' && (
          <Notice tone="good" isUrgent>
            {outcome}
          </Notice>
        )}
      </Stack>
    </form>
  )
}
