'use client'

import type { ReactNode } from 'react'
import { useAction, type FormAction } from '@/lib/client/data/use-action'
import { showToast } from '@/lib/client/ui/overlays'
import { DialogButton } from './dialog'
import { SelectedKeys, useSelection, type Selection } from './selection'
import { SendingDialog } from './sending-dialog'
import { Text } from './text'

interface Props {
  /** The text of the button that opens the dialog. */
  button: string
  title: string
  /** The text of the submit button. */
  label: string
  /** The dialog shows any errors that this Server Action returns, and any `Refusal` that it throws. */
  action: FormAction
  /** Makes both buttons red. Enter alone then does not confirm. */
  isDangerous?: boolean
  children?: ReactNode
}

/**
 * A button that opens a form in a dialog. On success the dialog closes, and a toast shows the action's message.
 * The dialog keeps the props and the selected rows that it had at the moment of the click.
 */
export function ActionDialog(props: Props): ReactNode {
  const selection = useSelection()
  return (
    <DialogButton
      look={props.isDangerous ? 'danger' : 'plain'}
      description={props.title}
      isDisabled={selection?.keys.length === 0}
      dialog={<OpenDialog {...props} selection={selection} />}
    >
      {props.button}
    </DialogButton>
  )
}

function OpenDialog(props: Props & { selection: Selection | null }): ReactNode {
  const { title, label, action, isDangerous, selection, children } = props
  const sendToAction = useAction(action)
  async function send(form: HTMLFormElement): Promise<void> {
    await sendToAction(form, showToast)
    selection?.clear()
  }
  const count = selection?.keys.length
  return (
    <SendingDialog title={title} submitLabel={label} isDangerous={isDangerous} send={send}>
      {count && <Text as="p">{`This applies to ${count} selected ${count === 1 ? 'row' : 'rows'}.`}</Text>}
      {children}
      <SelectedKeys selection={selection} />
    </SendingDialog>
  )
}
