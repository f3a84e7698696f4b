'use client'

// Internal: made for the built-in pages. A fork uses `ActionDialog`.
import { useId, useLayoutEffect, useRef, type ReactNode } from 'react'
import { closeDialog, openDialog } from '@/lib/client/ui/overlays'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import { Stack } from './blocks'
import { ConnectionNotice } from './connection-notice'
import styles from './dialog.module.css'
import { Text } from './text'

/** A modal dialog. Show it with `DialogButton` or `openDialog`. */
export function Dialog({ title, children }: { title: ReactNode; children: ReactNode }): ReactNode {
  const titleId = useId()
  const ref = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => {
    const dialog = ref.current
    dialog?.showModal()
    // Closing the element before React removes it returns the focus to the button that opened it.
    return () => dialog?.close()
  }, [])
  return (
    <dialog
      ref={ref}
      className={styles.dialog}
      aria-labelledby={titleId}
      onClose={({ currentTarget }) => currentTarget.open || closeDialog()}
    >
      <Stack>
        <h2 id={titleId}>
          <Text>{title}</Text>
        </h2>
        {children}
        {/* The dialog blocks the rest of the page, so the button that renews the session must be in it. */}
        <ConnectionNotice />
      </Stack>
    </dialog>
  )
}

interface DialogButtonProps {
  /** The dialog that the button opens. It keeps the props that it has at the moment of the click. */
  dialog: ReactNode
  look?: 'plain' | 'primary' | 'danger'
  /** The button's name for a screen reader, if its text does not say what it acts on. */
  label?: string
  /** What a screen reader adds after the button's name. */
  description?: string
  isDisabled?: boolean
  children: ReactNode
}

export function DialogButton(props: DialogButtonProps): ReactNode {
  const { dialog, look = 'plain', label, description, isDisabled, children } = props
  return (
    <button
      type="button"
      data-iap
      data-button={look}
      aria-label={label}
      aria-description={description}
      aria-haspopup="dialog"
      aria-disabled={isDisabled}
      disabled={!useIsHydrated()}
      onClick={() => isDisabled || openDialog(dialog)}
    >
      {children}
    </button>
  )
}

/** A dialog that reports an outcome which is too long or too important for a toast. */
export function ResultDialog({ title, children }: { title: ReactNode; children: ReactNode }): ReactNode {
  return (
    <Dialog title={title}>
      {children}
      <div className={styles.buttons}>
        <button type="button" data-button="primary" onClick={closeDialog}>
          Done
        </button>
      </div>
    </Dialog>
  )
}
