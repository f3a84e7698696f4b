import type { Metadata } from 'next'
import type { ReactNode } from 'react'
import { getAccess } from '@/lib/server/access'
import { readAudiences } from '@/lib/server/admin/status/status'
import { AudienceParts } from '../_components/audience-parts'
import { Card, Columns, PageHeader } from '../_components/blocks'
import { Badge } from '../_components/notice'
import { Tabs } from '../_components/tabs'
import { Builder } from './builder'
import { Checker } from './checker'
import { FormatsCard } from './formats-card'
import { SelfTest } from './self-test'

export const metadata: Metadata = { title: 'Audience' }

export default async function AudiencePage(): Promise<ReactNode> {
  const { claims } = await getAccess()
  const { accepted, source } = await readAudiences()
  const tokenAudience = String(claims.aud)
  const overviewTab = (
    <>
      <p>
        IAP signs the tokens of all its customers with the same keys. Only the audience shows that a token was
        made for this app, so the app refuses every other one.
      </p>
      <Columns>
        <Card title="In your token" action={<Badge tone="good">Accepted</Badge>}>
          <AudienceParts audience={tokenAudience} />
        </Card>
        <Card title="Accepted by this app" action={<Badge>From {source}</Badge>}>
          {accepted.map((audience) => (
            <AudienceParts key={audience} audience={audience} />
          ))}
        </Card>
      </Columns>
      <Checker tokenAudience={tokenAudience} />
      <SelfTest />
    </>
  )
  return (
    <>
      <PageHeader title="Audience">Find and check the value of the IAP_AUDIENCE setting.</PageHeader>
      <Tabs
        tabs={[
          { name: 'overview', label: 'This app', content: overviewTab },
          { name: 'build', label: 'Build a value', content: <Builder tokenAudience={tokenAudience} /> },
          { name: 'formats', label: 'Formats', content: <FormatsCard /> },
        ]}
      />
    </>
  )
}
