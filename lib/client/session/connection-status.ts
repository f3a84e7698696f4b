import { useSyncExternalStore } from 'react'
import { createListeners } from '../listeners'

/**
 * The state of the connection to the app, as the latest request found it. `outdated` means that a deployment
 * has replaced this page's Server Actions, and it lasts until the page is reloaded.
 */
export type ConnectionStatus = 'ok' | 'session_ended' | 'offline' | 'outdated'

let currentStatus: ConnectionStatus = 'ok'
const listeners = createListeners()

export function setConnectionStatus(status: ConnectionStatus): void {
  if (currentStatus === 'outdated') return
  currentStatus = status
  listeners.notify()
}

export function getConnectionStatus(): ConnectionStatus {
  return currentStatus
}

export function useConnectionStatus(): ConnectionStatus {
  return useSyncExternalStore(listeners.subscribe, getConnectionStatus, () => 'ok')
}
