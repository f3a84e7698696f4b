import type { ReactNode } from 'react'
import { parseIfJsonText, STANDARD_CLAIMS } from '@/lib/iap/identity'
import type { Claims } from '@/lib/iap/token'
import { isObject } from '@/lib/util/json'
import { Card, Disclosure } from '../_components/blocks'
import { CodeBlock, CopyButton } from '../_components/copy'
import { Id } from '../_components/id'
import { Table } from '../_components/table'
import { Literal } from '../_components/text'
import { ExactTime } from '../_components/time'
import { TokenTimes } from './token-times'

const CLAIM_DESCRIPTIONS = new Map([
  ['iss', 'Who issued the token: always IAP.'],
  ['aud', 'The audience: the app that the token was made for.'],
  ['azp', 'The party that the token was issued to.'],
  ['sub', 'Your account ID. Its prefix says where the account is from.'],
  ['email', 'Your email. Identity Platform puts a prefix before it.'],
  ['hd', 'The domain that manages your Google account.'],
  ['iat', 'When the token was issued, also in seconds since 1970.'],
  ['exp', 'When the token expires, also in seconds since 1970.'],
  ['identity_source', 'The kind of identity, as IAP names it.'],
  ['google.access_levels', 'The access levels that this request met.'],
  ['google.device_id', 'The ID of your device, if a device policy applies.'],
  ['workforce_identity.iam_principal', 'How IAM names you. Rules and grants can use it as your account ID.'],
  ['workforce_identity.workforce_pool_name', 'The workforce pool that you signed in through.'],
  ['additional_claims', 'SAML attributes that IAP passes on.'],
  ['gcip.sub', 'Your user ID in Identity Platform.'],
  ['gcip.auth_time', 'When you signed in, also in seconds since 1970.'],
  ['gcip.name', 'Your name, from the provider.'],
  ['gcip.picture', 'The URL of your picture. This app never loads it.'],
  ['gcip.email', 'Your email, from the provider.'],
  ['gcip.email_verified', 'Whether your email is verified.'],
  ['gcip.firebase.sign_in_provider', 'The provider that you signed in with.'],
  ['gcip.firebase.tenant', 'The Identity Platform tenant that you belong to.'],
  ['gcip.firebase.identities', 'Your IDs at each linked provider.'],
  ['gcip.firebase.sign_in_attributes', 'Attributes from the provider. Rules can match them.'],
])
const NESTED_CLAIMS = ['google', 'workforce_identity', 'gcip', 'gcip.firebase']
const TIME_CLAIMS = ['iat', 'exp', 'gcip.auth_time']

function describeClaim(name: string): string {
  const gcipMember = /^gcip\.([^.]+)/.exec(name)?.[1]
  const isCustom = gcipMember !== undefined && !STANDARD_CLAIMS.has(gcipMember)
  return (
    CLAIM_DESCRIPTIONS.get(name) ??
    (isCustom ? 'A custom claim. Rules can match it.' : 'This app does not use it.')
  )
}

function flattenClaim(name: string, claim: unknown): [string, unknown][] {
  const value = name === 'gcip' ? parseIfJsonText(claim) : claim
  const children = NESTED_CLAIMS.includes(name) && isObject(value) ? Object.entries(value) : []
  return children.length > 0
    ? children.flatMap(([key, child]) => flattenClaim(`${name}.${key}`, child))
    : [[name, claim]]
}

function renderValue(name: string, value: unknown): ReactNode {
  const raw = (
    <code translate="no">
      {typeof value === 'string' ? <Id text={value} /> : <Literal>{JSON.stringify(value, null, 1)}</Literal>}
    </code>
  )
  const time = new Date(TIME_CLAIMS.includes(name) && typeof value === 'number' ? value * 1000 : NaN)
  if (Number.isNaN(+time)) return raw
  return (
    <>
      <ExactTime at={time.toISOString()} /> <small>{raw}</small>
    </>
  )
}

export function ClaimsCard({ claims }: { claims: Claims }): ReactNode {
  const rawJson = JSON.stringify(claims, null, 2)
  const rows = Object.entries(claims)
    .flatMap(([name, value]) => flattenClaim(name, value))
    .map(([name, value], index) => ({
      key: String(index),
      cells: [
        <code translate="no" key="name">
          <Id text={name} />
        </code>,
        renderValue(name, value),
        <small key="meaning">{describeClaim(name)}</small>,
      ],
    }))
  return (
    <Card title="Token claims" action={<CopyButton text={rawJson} what="all claims" />}>
      <TokenTimes iat={claims.iat} exp={claims.exp} />
      <Table columns={['Claim', 'Value', 'Meaning']} rows={rows} empty="The token has no claims." />
      <Disclosure label="Claims as JSON">
        <CodeBlock text={rawJson} what="the raw claims" />
      </Disclosure>
    </Card>
  )
}
