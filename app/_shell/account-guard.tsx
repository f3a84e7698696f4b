'use client'

import { useInsertionEffect, useState, type ReactNode } from 'react'
import { wrapFetch } from '@/lib/client/session/fetch-wrapper'
import { Row, Stack } from '../_components/blocks'
import { Text } from '../_components/text'
import styles from './shell.module.css'

/**
 * Removes the whole page, with its data and forms, once another account has signed in. Only a reload brings it
 * back, so nothing of the first account is shown to the second or sent in its name.
 */
export function AccountGuard({
  accountTag,
  children,
}: {
  accountTag: string
  children: ReactNode
}): ReactNode {
  const [firstAccountTag] = useState(accountTag)
  const [explanation, setExplanation] = useState<string>()
  // This kind of effect runs before all others, and so before any component's first request.
  useInsertionEffect(() => wrapFetch(firstAccountTag, setExplanation), [firstAccountTag])

  // During a rollout, an earlier release may refresh the page for the new account instead of refusing.
  if (!explanation && accountTag === firstAccountTag) return children
  return (
    <main className={styles.alone} data-look="own">
      <div role="alert">
        <Stack>
          <h1>The signed-in account has changed</h1>
          <Text as="p">
            {explanation} This page was opened by another account, so it has been closed. Nothing from it was
            done in the new account’s name.
          </Text>
          <Row>
            <button type="button" data-button="primary" onClick={() => location.reload()}>
              Continue with the new account
            </button>
          </Row>
        </Stack>
      </div>
    </main>
  )
}
