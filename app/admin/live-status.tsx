'use client'

import type { ReactNode } from 'react'
import useSWR from 'swr'
import { request, type RequestError } from '@/lib/client/request'
import type { Status } from '@/lib/server/admin/status'
import { AudienceParts } from '../_components/audience-parts'
import { Card, Columns } from '../_components/blocks'
import { Failure } from '../_components/failure'
import { Badge, Notice } from '../_components/notice'
import { DatabaseCard, GroupsCard, KeysCard, NoticesCard, RefusalsCard } from './status-cards'

const TONES = { well: 'good', warnings: 'warn', failing: 'bad' } as const

export function LiveStatus({ initial }: { initial: Status }): ReactNode {
  const {
    data = initial,
    error,
    mutate,
  } = useSWR<Status, RequestError>('/api/admin/status', request, { refreshInterval: 5000 })
  return (
    <>
      {error ? (
        <Failure error={error} retry={() => void mutate()} />
      ) : (
        <Notice tone={TONES[data.summary.state]} title={data.summary.text} />
      )}
      {data.warnings.map((warning) => (
        <Notice key={warning} tone="plain">
          {warning}
        </Notice>
      ))}
      <RefusalsCard {...data} />
      <Columns>
        <Card title="Accepted audiences" action={<Badge>From {data.audiences.source}</Badge>}>
          {data.audiences.accepted.map((audience) => (
            <AudienceParts key={audience} audience={audience} />
          ))}
        </Card>
        <KeysCard {...data} />
        <GroupsCard {...data} />
        <DatabaseCard {...data} />
        <NoticesCard {...data} />
      </Columns>
    </>
  )
}
