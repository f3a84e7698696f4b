'use client'

import { useAction } from 'next-safe-action/hooks'
import { Dialog } from 'radix-ui'
import { Button } from '@/components/ui/button'
import { openTicket } from './actions'

export function Ticket() {
  const { execute, result } = useAction(openTicket)
  return (
    <Dialog.Root>
      <Dialog.Trigger asChild>
        <Button className="w-40">New ticket</Button>
      </Dialog.Trigger>
      <Dialog.Portal>
        <Dialog.Overlay className="fixed inset-0 bg-black/50" />
        <Dialog.Content className="fixed top-1/3 left-1/3 grid gap-2 rounded-md bg-background p-6 animate-in fade-in">
          <Dialog.Title>New ticket</Dialog.Title>
          <Dialog.Description>{result.data ?? 'It is recorded.'}</Dialog.Description>
          <Button onClick={() => execute({ title: 'Printer' })}>Open it</Button>
        </Dialog.Content>
      </Dialog.Portal>
    </Dialog.Root>
  )
}
