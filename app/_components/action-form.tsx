'use client'

import { useLayoutEffect, useRef, useState, type ReactNode } from 'react'
import { useAction, type FormAction } from '@/lib/client/data/use-action'
import { useConnectionStatus } from '@/lib/client/session/connection-status'
import { createFormDefaults } from '@/lib/client/ui/form-defaults'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import { Row } from './blocks'
import { Submit } from './form'
import styles from './form.module.css'
import { Notice } from './notice'
import { SelectedKeys, useSelection } from './selection'
import { SendingForm } from './sending-form'

interface Props {
  /** The form shows any text or errors that this Server Action returns, and any `Refusal` that it throws. */
  action: FormAction
  /** The text of the submit button. */
  label: string
  children?: ReactNode
}

/** Unlike a plain form, this one stays on the page and keeps what was typed when its action is refused. */
export function ActionForm({ action, label, children }: Props): ReactNode {
  const sendToAction = useAction(action)
  const [message, setMessage] = useState<string>()
  const selection = useSelection()
  const isHydrated = useIsHydrated()
  const isOutdated = useConnectionStatus() === 'outdated'
  const [defaults] = useState(createFormDefaults)
  const buttonRef = useRef<HTMLSpanElement>(null)
  useLayoutEffect(() => {
    const form = buttonRef.current?.closest('form')
    if (form) defaults.follow(form)
  })

  async function send(form: HTMLFormElement): Promise<void> {
    const reset = defaults.prepareReset(form)
    setMessage(undefined)
    await sendToAction(form, setMessage)
    reset()
    selection?.clear()
  }

  return (
    // A browser without JavaScript submits through the attribute `action`.
    <SendingForm
      send={send}
      action={action as (data: FormData) => Promise<void>}
      onChange={({ nativeEvent: { target } }) => {
        defaults.markEdited((target as HTMLInputElement).name)
        setMessage(undefined)
      }}
    >
      {({ isSending, failure }) => (
        <>
          {children}
          <SelectedKeys selection={selection} />
          <Row>
            <noscript>
              <button type="submit">{label}</button>
            </noscript>
            {/* The button is disabled until hydration. Before it, a refusal would lose what was typed. */}
            <span ref={buttonRef} className={styles.scripted}>
              <Submit isSending={isSending} isDisabled={!isHydrated || selection?.keys.length === 0}>
                {label}
              </Submit>
            </span>
          </Row>
          {isSending && isOutdated && (
            <Notice tone="warn">The app was updated. Reload the page to send this.</Notice>
          )}
          {failure}
          {!isSending && message && (
            <Notice tone="good" isUrgent>
              {message}
            </Notice>
          )}
        </>
      )}
    </SendingForm>
  )
}
