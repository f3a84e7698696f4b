import type { ReactNode } from 'react'
import { signOutUrlFor } from '@/lib/client/modes'
import type { Identity } from '@/lib/iap/identity'
import { APP_NAME } from '@/lib/server/config'
import { navigationFor } from '@/lib/server/pages'
import { Text } from '../_components/text'
import { Content } from './content'
import { Navigation } from './navigation'
import { SessionBanner } from './session-banner'
import styles from './shell.module.css'

interface Props {
  identity: Identity
  roles: readonly string[]
  isApprover: boolean
  children: ReactNode
}

export function Shell({ identity, roles, isApprover, children }: Props): ReactNode {
  const provider = identity.source === 'google' ? 'Google' : 'your identity provider'
  return (
    <div className={styles.shell}>
      <header className={styles.header}>
        <a className={styles.skip} href="#content">
          Skip to content
        </a>
        <strong translate="no">{APP_NAME}</strong>
        <details className={styles.account}>
          <summary translate="no">{identity.email ?? identity.subject}</summary>
          <div>
            <a href={signOutUrlFor(identity.source)}>Sign out</a>
            <Text as="small">
              This ends your session with IAP. Your session with {provider} lives on, and may sign you
              straight back in. On a shared computer, sign out there too.
            </Text>
          </div>
        </details>
      </header>
      <Navigation pages={navigationFor(roles)} isApprover={isApprover} />
      <Content>
        <SessionBanner subject={identity.subject} roles={roles} />
        {children}
      </Content>
    </div>
  )
}
