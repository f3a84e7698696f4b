'use client'

// Internal: made for the built-in pages.
import { useState, type ReactNode } from 'react'
import { mutate } from 'swr'
import { useConnectionStatus } from '@/lib/client/session/connection-status'
import { REFRESH_URL } from '@/lib/client/session/iap-urls'
import { renewSession } from '@/lib/client/session/session-renewal'
import { Notice } from './notice'

/** Tells the person when the session has ended, the app cannot be reached or the page is outdated. */
export function ConnectionNotice(): ReactNode {
  switch (useConnectionStatus()) {
    case 'ok':
      return null
    case 'session_ended':
      return <SessionEndedNotice />
    case 'outdated':
      return (
        <Notice
          tone="warn"
          title="The app was updated, and this page needs a reload"
          action={renderButton('Reload', () => location.reload())}
          isUrgent
        >
          That was not done. Copy what you have typed, then reload and send it again.
        </Notice>
      )
    case 'offline':
      return (
        <Notice
          tone="warn"
          title="You seem to be offline"
          action={renderButton('Try again', () => void mutate('/api/me'))}
          isUrgent
        >
          The app cannot be reached.
        </Notice>
      )
  }
}

function SessionEndedNotice(): ReactNode {
  const [outcome, setOutcome] = useState<string | null>(null)
  return (
    <Notice
      tone="warn"
      title="Your session has ended"
      action={renderButton('Renew session', () => void renewSession().then(setOutcome))}
      isUrgent
    >
      Renew it to continue where you are.{' '}
      {outcome === 'blocked' && (
        <>
          The browser blocked the window.{' '}
          <a href={REFRESH_URL} target="_blank">
            Renew in a new tab
          </a>
          , then come back.
        </>
      )}
    </Notice>
  )
}

function renderButton(label: string, onClick: () => void): ReactNode {
  return (
    <button type="button" onClick={onClick}>
      {label}
    </button>
  )
}
