import { mutate } from 'swr'

/** After a change: loads all that the page shows again, whichever page or search a list is on. */
export function refreshAll(): void {
  void mutate((key) => typeof key === 'string' && key.startsWith('/api/'))
}
