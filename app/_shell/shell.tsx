import type { ReactNode } from 'react'
import { listPageLinks } from '@/lib/server/admin/navigation'
import { APP_NAME, CONFIG } from '@/lib/server/config'
import { accountTagOf } from '@/lib/server/http/account-check'
import { PAGES } from '@/lib/server/pages'
import { BUILD_MANIFEST } from '@/lib/server/runtime/build-manifest'
import { ENVIRONMENT } from '@/lib/server/runtime/environment-label'
import { toRegExpSource } from '@/lib/util/route-pattern'
import { Frame, type ShellProps } from './frame'

/**
 * Matches the company's pages that load Tailwind. It never matches a built-in page, even if the root layout
 * loads Tailwind.
 */
const TAILWIND_PAGE_PATTERN =
  BUILD_MANIFEST.tailwindPages &&
  `^(?!(${PAGES.filter(({ group }) => group)
    .map(({ path }) => toRegExpSource(path))
    .join('|')})/?$)(${BUILD_MANIFEST.tailwindPages})`

/** Gives the frame what only the server knows. */
export function Shell(props: ShellProps): ReactNode {
  return (
    <Frame
      {...props}
      accountTag={accountTagOf(props.identity)}
      product={{ name: APP_NAME, logo: CONFIG.logo, environment: ENVIRONMENT }}
      pages={listPageLinks(props.roles)}
      tailwindPagePattern={TAILWIND_PAGE_PATTERN}
    />
  )
}
