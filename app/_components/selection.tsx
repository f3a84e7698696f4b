// Internal: how a `DataTable` passes its ticked rows to the forms and dialogs in `select.actions`.
import { createContext, useContext, type Context, type ReactNode } from 'react'

export interface Selection {
  /** The name under which the action receives the keys. */
  name: string
  keys: readonly string[]
  clear: () => void
}

export const SelectionContext: Context<Selection | null> = createContext<Selection | null>(null)

/** Returns null outside `select.actions`. */
export function useSelection(): Selection | null {
  return useContext(SelectionContext)
}

export function SelectedKeys({ selection }: { selection: Selection | null }): ReactNode {
  return selection?.keys.map((key) => <input key={key} type="hidden" name={selection.name} value={key} />)
}
