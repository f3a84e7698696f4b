'use client'

import { useId, useInsertionEffect, useLayoutEffect, useRef, useState, type ReactNode } from 'react'
import { useAccountChange } from '@/lib/client/session/account-change'
import { useConnectionStatus } from '@/lib/client/session/connection-status'
import { coverPage } from '@/lib/client/session/cover-page'
import { wrapFetch } from '@/lib/client/session/fetch-wrapper'
import { PollingPauses } from '@/lib/client/session/polling-pauses'
import { Row, Stack } from '../_components/blocks'
import { Text } from '../_components/text'
import styles from './account-guard.module.css'

const TITLE = 'The signed-in account has changed'

/**
 * Hides the whole page while another account is signed in. The page stays mounted, so that it comes back as it
 * was, with what was typed, when its own account signs in again.
 */
export function AccountGuard({
  accountTag,
  children,
}: {
  accountTag: string
  children: ReactNode
}): ReactNode {
  const [firstAccountTag] = useState(accountTag)
  const accountChange = useAccountChange()
  // This kind of effect runs before all others, and so before any component's first request.
  useInsertionEffect(() => wrapFetch(firstAccountTag), [firstAccountTag])

  // A server that does not check the account would refresh the page with the other account's data.
  if (accountTag !== firstAccountTag) return <AccountNotice />
  return (
    <>
      <PollingPauses>{children}</PollingPauses>
      {accountChange && <AccountNotice whoIsSignedIn={accountChange.detail} />}
    </>
  )
}

function AccountNotice({ whoIsSignedIn }: { whoIsSignedIn?: string }): ReactNode {
  const id = useId()
  const ref = useRef<HTMLDialogElement>(null)
  useLayoutEffect(() => (ref.current ? coverPage(ref.current) : undefined), [])
  const isSignedOut = useConnectionStatus() === 'session_ended'
  return (
    <dialog
      ref={ref}
      role="alertdialog"
      closedby="none"
      tabIndex={-1}
      className={styles.cover}
      aria-labelledby={`${id}-title`}
      aria-describedby={`${id}-text`}
      data-look="own"
    >
      {/* The page's own title may name a person or a record. */}
      <title>{TITLE}</title>
      <main>
        <Stack>
          <h1 id={`${id}-title`}>{TITLE}</h1>
          <div id={`${id}-text`}>
            <Text as="p">
              {isSignedOut ? 'This browser is now signed out.' : whoIsSignedIn} This page was opened by
              another account, so it is hidden. Nothing from it was done in the new account’s name.
            </Text>
          </div>
          <p>
            To get the page back with what was typed, sign in with the first account in another tab. If you
            continue with the new account, what was typed is discarded.
          </p>
          <Row>
            <button type="button" data-button="primary" onClick={() => location.reload()}>
              Continue with the new account
            </button>
          </Row>
        </Stack>
      </main>
    </dialog>
  )
}
