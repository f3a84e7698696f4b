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
  /** Makes the submit button red, and the only way to confirm. */
  isDangerous?: boolean
  /** Disables the submit button, while something that the person must read is still loading. */
  isLoading?: boolean
  /** Renders the form's content. `errors` says what the server found wrong with each field. */
  children: (errors: FieldErrors) => ReactNode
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
        onKeyDown={isDangerous ? ignoreEnterInField : undefined}
      >
        {({ isSending, errors, failure }) => (
          <>
            {children(errors)}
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

function ignoreEnterInField(event: KeyboardEvent): void {
  if (event.key === 'Enter' && (event.target as Element).matches('input, select')) event.preventDefault()
}
