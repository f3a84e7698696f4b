'use client'

import type { ReactNode } from 'react'
import useSWR from 'swr'
import { request, type RequestError } from '@/lib/client/request'
import type { MeResponse } from '@/lib/server/admin/me'
import { Failure } from '../_components/failure'
import { Text } from '../_components/text'
import { Time } from '../_components/time'

export function TokenTimes(initialClaims: { iat: number; exp: number }): ReactNode {
  const { data, error } = useSWR<MeResponse, RequestError>('/api/me', request)
  const { iat, exp } = data && data.claims.iat > initialClaims.iat ? data.claims : initialClaims
  const renderTime = (seconds: number): ReactNode => <Time at={new Date(seconds * 1000).toISOString()} />
  return (
    <>
      <Text as="p">
        Identity-Aware Proxy (IAP) signs a token for each of your requests. Yours was issued {renderTime(iat)}{' '}
        and expires {renderTime(exp)}. IAP then issues a new one, so you stay signed in.
      </Text>
      {/* `ConnectionNotice` reports an ended session or a lost connection. */}
      {(error?.kind === 'refused' || error?.kind === 'failed') && <Failure error={error} />}
    </>
  )
}
