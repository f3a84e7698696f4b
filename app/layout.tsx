import type { Metadata } from 'next'
import { headers } from 'next/headers'
import type { CSSProperties, ReactNode } from 'react'
import { HooksProvider } from '@/lib/client/hooks'
import { AdminExpiryContext } from '@/lib/client/ui/admin-expiry'
import { ServerClock } from '@/lib/client/ui/use-now'
import { getAccessIfAny } from '@/lib/server/access'
import { findAdminExpiry } from '@/lib/server/admin/me'
import { isApprover } from '@/lib/server/admin/requests/approval-queue'
import { APP_NAME, CONFIG } from '@/lib/server/config'
import { BUILD_MANIFEST } from '@/lib/server/runtime/build-manifest'
import { withEnvironment } from '@/lib/server/runtime/environment-label'
import { getDatabaseTime, getRuntime } from '@/lib/server/runtime/runtime'
import { readableAccents } from '@/lib/util/accent-colour'
import { MARK_PATH } from '@/lib/util/product-mark'
import '@fontsource-variable/inter'
import './_shell/base.css'
import './_shell/tokens.css'
import { DevNonceScript } from './_shell/dev-nonce-script'
import { Shell } from './_shell/shell'
import './globals.css'

const { light, dark } = readableAccents(CONFIG.accent)
const ACCENTS = { '--iap-accent-light': light, '--iap-accent-dark': dark } as CSSProperties

const DEFAULT_ICON = `<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 24 24'><path fill='${light}' fill-rule='evenodd' d='${MARK_PATH}'/></svg>`

const hasCompanyIcon = BUILD_MANIFEST.routes.some((path) => /^\/(favicon\.ico|icon\d*\.\w+)$/.test(path))

export const metadata: Metadata = {
  title: { default: withEnvironment(APP_NAME), template: withEnvironment(`%s · ${APP_NAME}`) },
  ...(!hasCompanyIcon && { icons: `data:image/svg+xml,${encodeURIComponent(DEFAULT_ICON)}` }),
}

// The layout reads the roles only to decide what to show. Each page checks access for itself.
export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const access = await getAccessIfAny()
  const nonce = (await headers()).get('x-nonce') ?? undefined
  return (
    // A theme switch, such as shadcn's, changes this element before React hydrates it.
    <html
      lang="en"
      style={ACCENTS}
      data-tailwind={BUILD_MANIFEST.tailwindPages ? '' : undefined}
      suppressHydrationWarning
    >
      <head>{process.env.NODE_ENV === 'development' && <DevNonceScript nonce={nonce} />}</head>
      <body>
        <HooksProvider roles={access?.roles ?? []} nonce={nonce} hasDatabase={getRuntime().store !== null}>
          <ServerClock now={+getDatabaseTime()}>
            {access ? (
              <AdminExpiryContext value={findAdminExpiry(access.person)}>
                <Shell identity={access.identity} roles={access.roles} isApprover={isApprover(access)}>
                  {children}
                </Shell>
              </AdminExpiryContext>
            ) : (
              <main data-look="own">{children}</main>
            )}
          </ServerClock>
        </HooksProvider>
      </body>
    </html>
  )
}
