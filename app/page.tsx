import type { Metadata } from 'next'
import { redirect } from 'next/navigation'
import type { ReactNode } from 'react'
import { getAccess } from '@/lib/server/access'
import { APP_NAME, CONFIG } from '@/lib/server/config'
import { opensFor, pageAt } from '@/lib/server/pages'
import { withEnvironment } from '@/lib/server/runtime/environment-label'
import { Dashboard } from './_dashboard/dashboard'

export const metadata: Metadata = { title: withEnvironment(`Dashboard · ${APP_NAME}`) }

const HOME_PAGE = CONFIG.home && pageAt(new URL(CONFIG.home, 'http://app').pathname)

export default async function HomePage(): Promise<ReactNode> {
  const access = await getAccess()
  if (CONFIG.home && HOME_PAGE && opensFor(HOME_PAGE, access.roles)) redirect(CONFIG.home)
  return <Dashboard access={access} />
}
