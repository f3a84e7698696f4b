// Internal: the dialog underneath `ActionDialog` and the dialogs of the built-in pages.
import type { KeyboardEvent, ReactNode } from 'react'
import type { FieldErrors } from '@/lib/client/request'
import { closeDialog } from '@/lib/client/ui/overlays'
import { Dialog } from './dialog'
import styles from './dialog.module.css'
import { Submit } from './form'
import { SendingForm, type SendingFormProps } from './sending-form'

export interface DialogOptions {
  title: ReactNode
  submitLabel: string
  /** Makes the submit button red. Enter in a field then confirms only after something was typed into it. */
  isDangerous?: boolean
  /** Disables the submit button, while something that the person must read is still loading. */
  isLoading?: boolean
  /** A function is given the server's error for each field. A `Field` with a `name` finds its own. */
  children: ReactNode | ((errors: FieldErrors) => ReactNode)
}

type Props = DialogOptions & Pick<SendingFormProps, 'send' | 'noValidate'>

/** A form in a dialog. It stays open, with what was typed, until the server has accepted it. */
export function SendingDialog(props: Props): ReactNode {
  const { title, submitLabel, isDangerous, isLoading, send, noValidate, children } = props
  async function sendAndClose(form: HTMLFormElement): Promise<void> {
    await send(form)
    if (form.isConnected) closeDialog()
  }
  return (
    <Dialog title={title}>
      <SendingForm
        send={sendAndClose}
        noValidate={noValidate}
        autoComplete="off"
        onKeyDown={isDangerous ? ignoreEnterAlone : undefined}
      >
        {({ isSending, errors, failure }) => (
          <>
            {typeof children === 'function' ? children(errors) : children}
            {failure}
            {/* Cancel comes first, so that it has the focus in a dialog without fields. */}
            <div className={styles.buttons}>
              <button type="button" onClick={closeDialog}>
                {isSending ? 'Close' : 'Cancel'}
              </button>
              <Submit isSending={isSending} isDangerous={isDangerous} isDisabled={isLoading}>
                {submitLabel}
              </Submit>
            </div>
          </>
        )}
      </SendingForm>
    </Dialog>
  )
}

/** Enter in a form with an empty required field goes through, because it only shows what is missing. */
function ignoreEnterAlone(event: KeyboardEvent<HTMLFormElement>): void {
  const control = event.target as HTMLInputElement
  if (event.key !== 'Enter' || !control.matches('input, select')) return
  const hasTyped = control.matches('input:read-write') && control.value !== control.defaultValue
  if (!hasTyped && event.currentTarget.matches(':valid')) event.preventDefault()
}
