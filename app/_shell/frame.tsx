'use client'

// This is one client component, so that each page carries the frame's data, and not a second copy of its elements.
import type { ReactNode } from 'react'
import type { Identity } from '@/lib/iap/identity'
import type { PageLink } from '@/lib/server/admin/navigation'
import { MARK_PATH } from '@/lib/util/product-mark'
import { AccountGuard } from './account-guard'
import { AccountMenu } from './account-menu'
import { MainContent } from './main-content'
import { Navigation } from './navigation'
import { OverlayHost } from './overlay-host'
import { SessionWatcher } from './session-watcher'
import styles from './shell.module.css'

export interface ShellProps {
  identity: Identity
  roles: readonly string[]
  isApprover: boolean
  children: ReactNode
}

interface Props extends ShellProps {
  accountTag: string
  product: { name: string; logo?: string; environment: string | null }
  pages: readonly PageLink[]
  tailwindPagePattern: string | null
}

export function Frame(props: Props): ReactNode {
  const { identity, roles, isApprover, accountTag, pages, tailwindPagePattern, children } = props
  const { name, logo, environment } = props.product
  return (
    <AccountGuard accountTag={accountTag}>
      <SessionWatcher subject={identity.subject} roles={roles} />
      <div className={styles.shell}>
        <header className={styles.header} data-look="own">
          <a className={styles.skip} href="#content">
            Skip to content
          </a>
          <strong className={styles.product} translate="no">
            {logo ? (
              // eslint-disable-next-line @next/next/no-img-element -- the optimiser is off
              <img src={logo} alt="" />
            ) : (
              <svg viewBox="0 0 24 24" aria-hidden>
                <path d={MARK_PATH} fillRule="evenodd" />
              </svg>
            )}
            <span>{name}</span>
            {environment && <span className={styles.environment}>{environment}</span>}
          </strong>
          <AccountMenu identity={identity} roles={roles} />
        </header>
        <Navigation pages={pages} isApprover={isApprover} />
        <MainContent tailwindPagePattern={tailwindPagePattern}>{children}</MainContent>
        <OverlayHost />
      </div>
    </AccountGuard>
  )
}
