import { request } from '../request'
import { getConnectionStatus } from './connection-status'
import { REFRESH_URL } from './iap-urls'

const POLL_INTERVAL_MS = 500

/**
 * Renews the IAP session as Google recommends: it opens IAP's refresh page in a window, polls until IAP stops
 * answering 401, and then closes the window.
 */
export async function renewSession(): Promise<'renewed' | 'blocked' | 'abandoned'> {
  const popup = window.open(REFRESH_URL, 'iap-session-refresh', 'popup,width=520,height=680')
  if (!popup) return 'blocked'
  for (;;) {
    await new Promise((resolve) => setTimeout(resolve, POLL_INTERVAL_MS))
    const wasClosed = popup.closed
    await request('/api/me').catch(() => undefined)
    if (getConnectionStatus() === 'ok') break
    if (wasClosed) return 'abandoned'
  }
  popup.close()
  return 'renewed'
}
