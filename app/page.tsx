import type { Metadata } from 'next'
import { headers } from 'next/headers'
import type { ReactNode } from 'react'
import { explain, withoutOrigins } from '@/lib/policy/explain'
import { getAccess } from '@/lib/server/access'
import { APP_NAME } from '@/lib/server/config'
import { getRuntime } from '@/lib/server/process/runtime'
import { Card, Columns, PageHeader } from './_components/blocks'
import { Notice } from './_components/notice'
import { Reasons } from './_components/reasons'
import { AccessLevelsCard } from './_dashboard/access-levels-card'
import { ClaimsCard } from './_dashboard/claims-card'
import { IdentityCard } from './_dashboard/identity-card'
import { TokenCard } from './_dashboard/token-card'
import { warningsFor } from './_dashboard/warnings'

export const metadata: Metadata = { title: `Dashboard · ${APP_NAME}` }

export default async function DashboardPage(): Promise<ReactNode> {
  const access = await getAccess()
  const { identity, claims, decisions } = access
  return (
    <>
      <PageHeader title="Dashboard">
        Who you are to this app, from the token that IAP signed for this request.
      </PageHeader>
      {warningsFor(access, await headers()).map(({ title, text }) => (
        <Notice key={title} tone="warn" title={title}>
          {text}
        </Notice>
      ))}
      <Columns>
        <IdentityCard identity={identity} />
        <Card title="Roles">
          <Reasons reasons={withoutOrigins(explain(getRuntime().policy, access.person, decisions))} />
        </Card>
        <AccessLevelsCard identity={identity} />
        <TokenCard iat={claims.iat} exp={claims.exp} />
      </Columns>
      <ClaimsCard claims={claims} />
    </>
  )
}
