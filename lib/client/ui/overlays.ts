// The open dialog and the toast. They are kept here, outside the component that opened them, so that
// a dialog keeps what it was opened with when a poll changes or removes that component.
import { useSyncExternalStore, type ReactNode } from 'react'
import { createListeners } from '../listeners'

export interface Overlay {
  /** A new overlay has a new id, so that it shares no state with the one that it replaces. */
  id: number
  content: ReactNode
}

interface Overlays {
  /** Only the first is shown. A result that arrives late waits here, and does not replace an open form. */
  dialogs: readonly Overlay[]
  toast: (Overlay & { tone: 'good' | 'bad'; topic?: string }) | null
}

const NONE: Overlays = { dialogs: [], toast: null }
let overlays = NONE
let lastId = 0
const listeners = createListeners()

function update(changes: Partial<Overlays>): void {
  overlays = { ...overlays, ...changes }
  listeners.notify()
}

/** `content` is a `Dialog`, or a component that renders one. */
export function openDialog(content: ReactNode): void {
  update({ dialogs: [...overlays.dialogs, { id: ++lastId, content }], toast: null })
}

export function closeDialog(): void {
  update({ dialogs: overlays.dialogs.slice(1) })
}

/** `topic` names what an error is about, such as the URL of the change that failed. */
export function showToast(content: ReactNode, tone: 'good' | 'bad' = 'good', topic?: string): void {
  update({ toast: { id: ++lastId, content, tone, topic } })
}

/** Removes an error once a retry has succeeded. A toast about anything else stays. */
export function hideToastAbout(topic: string): void {
  if (overlays.toast?.topic === topic) hideToast()
}

export function hideToast(): void {
  update({ toast: null })
}

export function useOverlays(): Overlays {
  return useSyncExternalStore(
    listeners.subscribe,
    () => overlays,
    () => NONE,
  )
}
