'use client'

import { X } from 'lucide-react'
import { usePathname } from 'next/navigation'
import { Fragment, useEffect, type ReactNode } from 'react'
import { closeDialog, hideToast, useOverlays } from '@/lib/client/ui/overlays'
import { ConnectionNotice } from '../_components/connection-notice'
import { Notice } from '../_components/notice'
import styles from './shell.module.css'

const TOAST_DURATION_MS = 8000

/** Shows what lies on top of the page: the open dialog, the toast and the state of the connection. */
export function OverlayHost(): ReactNode {
  const { dialogs, toast } = useOverlays()
  const [dialog] = dialogs
  const pathname = usePathname()
  useEffect(() => closeDialog, [pathname])
  // Back and Forward may show other rows of the same page, to which the dialog does not belong.
  useEffect(() => {
    addEventListener('popstate', closeDialog)
    return () => removeEventListener('popstate', closeDialog)
  }, [])
  // An error stays until the person dismisses it.
  useEffect(() => {
    if (toast?.tone !== 'good') return
    const timer = setTimeout(hideToast, TOAST_DURATION_MS)
    return () => clearTimeout(timer)
  }, [toast])

  const dismissButton = (
    <button
      type="button"
      className={styles.dismiss}
      data-button="quiet"
      aria-label="Dismiss"
      onClick={hideToast}
    >
      <X size={16} />
    </button>
  )
  return (
    <div className={styles.overlays} data-look="own">
      {dialog ? <Fragment key={dialog.id}>{dialog.content}</Fragment> : <ConnectionNotice />}
      {toast && (
        <Notice key={toast.id} tone={toast.tone} action={dismissButton} isUrgent>
          {toast.content}
        </Notice>
      )}
    </div>
  )
}
