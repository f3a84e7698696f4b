import type { ReactNode } from 'react'
import type { Identity, NamedValues } from '@/lib/iap/identity'
import { Card, Facts } from '../_components/blocks'
import { Value } from '../_components/copy'
import { Id } from '../_components/id'
import { Badge } from '../_components/notice'
import { sourceLabelOf } from '../_components/source-label'
import { Literal } from '../_components/text'

export function IdentityCard({ identity }: { identity: Identity }): ReactNode {
  const { name, email, emailVerified, domain, provider, tenant, subject, principal } = identity
  const emailWithBadge = (
    <>
      <Literal>{email}</Literal>{' '}
      <Badge tone={emailVerified ? 'good' : 'warn'}>{emailVerified ? 'Verified' : 'Not verified'}</Badge>
    </>
  )
  return (
    <Card title="Identity">
      <Facts
        items={[
          ['Name', name && <Literal>{name}</Literal>],
          ['Email', email ? emailWithBadge : 'None'],
          ['Signed in with', sourceLabelOf(identity)],
          ['Domain', domain ?? 'None'],
          ['Provider', provider && <Id text={provider} />],
          ['Tenant', tenant && <Literal>{tenant}</Literal>],
          ['Attributes', renderNamedValues(identity.attributes)],
          ['Custom claims', renderNamedValues(identity.customClaims)],
          ['Principal', principal && <Value text={principal} what="the principal" />],
          ['Account ID (sub)', <Value key="subject" text={subject} what="the account ID" />],
        ]}
      />
    </Card>
  )
}

function renderNamedValues(namedValues: NamedValues): ReactNode {
  const items = Object.entries(namedValues).map(([name, values]) => (
    <li key={name}>
      <code translate="no">
        <Literal>{name}</Literal>
      </code>
      : <Literal>{values.join(', ')}</Literal>
    </li>
  ))
  return items.length > 0 && <ul translate="no">{items}</ul>
}
