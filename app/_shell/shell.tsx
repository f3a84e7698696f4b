import type { ReactNode } from 'react'
import type { Identity } from '@/lib/iap/identity'
import { listPageLinks } from '@/lib/server/admin/navigation'
import { APP_NAME, CONFIG } from '@/lib/server/config'
import { accountTagOf } from '@/lib/server/http/account-check'
import { PAGES } from '@/lib/server/pages'
import { BUILD_MANIFEST } from '@/lib/server/runtime/build-manifest'
import { ENVIRONMENT } from '@/lib/server/runtime/environment-label'
import { MARK_PATH } from '@/lib/util/product-mark'
import { toRegExpSource } from '@/lib/util/route-pattern'
import { AccountGuard } from './account-guard'
import { AccountMenu } from './account-menu'
import { MainContent } from './main-content'
import { Navigation } from './navigation'
import { OverlayHost } from './overlay-host'
import { SessionWatcher } from './session-watcher'
import styles from './shell.module.css'

/**
 * Matches the company's pages that load Tailwind. It never matches a built-in page, even if the root layout
 * loads Tailwind.
 */
const TAILWIND_PAGE_PATTERN =
  BUILD_MANIFEST.tailwindPages &&
  `^(?!(${PAGES.filter(({ group }) => group)
    .map(({ path }) => toRegExpSource(path))
    .join('|')})/?$)(${BUILD_MANIFEST.tailwindPages})`

interface Props {
  identity: Identity
  roles: readonly string[]
  isApprover: boolean
  children: ReactNode
}

export function Shell({ identity, roles, isApprover, children }: Props): ReactNode {
  return (
    <AccountGuard accountTag={accountTagOf(identity)}>
      <SessionWatcher subject={identity.subject} roles={roles} />
      <div className={styles.shell}>
        <header className={styles.header} data-look="own">
          <a className={styles.skip} href="#content">
            Skip to content
          </a>
          <strong className={styles.product} translate="no">
            {CONFIG.logo ? (
              // eslint-disable-next-line @next/next/no-img-element -- the optimiser is off
              <img src={CONFIG.logo} alt="" />
            ) : (
              <svg viewBox="0 0 24 24" aria-hidden>
                <path d={MARK_PATH} fillRule="evenodd" />
              </svg>
            )}
            <span>{APP_NAME}</span>
            {ENVIRONMENT && <span className={styles.environment}>{ENVIRONMENT}</span>}
          </strong>
          <AccountMenu identity={identity} roles={roles} />
        </header>
        <Navigation pages={listPageLinks(roles)} isApprover={isApprover} />
        <MainContent tailwindPagePattern={TAILWIND_PAGE_PATTERN}>{children}</MainContent>
        <OverlayHost />
      </div>
    </AccountGuard>
  )
}
