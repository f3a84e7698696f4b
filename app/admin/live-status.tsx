'use client'

import { useState, type ReactNode } from 'react'
import { useMutation } from '@/lib/client/data/use-mutation'
import { usePolledData } from '@/lib/client/data/use-polled-data'
import type { RequestError } from '@/lib/client/request'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import type { Status } from '@/lib/server/admin/status/status'
import { Card } from '../_components/blocks'
import { Failure } from '../_components/failure'
import { Notice } from '../_components/notice'
import { Table } from '../_components/table'
import { Text } from '../_components/text'
import { Time } from '../_components/time'
import { Dependencies } from './dependencies'

const TONES = { well: 'good', warnings: 'warn', failing: 'bad' } as const

export function LiveStatus({ initial }: { initial: Status }): ReactNode {
  const { data: status = initial, error, retry } = usePolledData<Status>('/api/admin/status', 5000)
  const { send, isSending } = useMutation<Status>()
  const isHydrated = useIsHydrated()
  const [checkError, setCheckError] = useState<RequestError>()
  if (error?.problem?.status === 403) return <Failure error={error} />
  const check = (): void =>
    void send('/api/admin/status/check', {}).then((outcome) => setCheckError(outcome?.error))
  const checkButton = (
    <button type="button" disabled={!isHydrated} aria-disabled={isSending} onClick={check}>
      {isSending ? 'Checking…' : 'Check now'}
    </button>
  )
  return (
    <>
      {error ? (
        <Notice
          tone="bad"
          title="This page is not up to date"
          action={
            <button type="button" onClick={retry}>
              Try again
            </button>
          }
          isUrgent
        >
          {error.message}
        </Notice>
      ) : (
        <Notice tone={TONES[status.summary.state]} title={status.summary.text} />
      )}
      {checkError && <Failure error={checkError} />}
      <Dependencies status={status} action={checkButton} />
      {status.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
      <RefusalsCard {...status} />
    </>
  )
}

function RefusalsCard({ refusals, startedAt }: Status): ReactNode {
  const rows = refusals.map(({ code, status, count, lastAt }) => ({
    key: code,
    cells: [
      <code translate="no" key="code">
        {code}
      </code>,
      status,
      count.toLocaleString('en'),
      <Time key="last" at={lastAt} />,
    ],
  }))
  return (
    <Card title="Refused HTTP requests">
      <Table
        columns={['Code', 'HTTP status', 'Count', 'Latest']}
        rows={rows}
        empty="This instance has refused no request."
      />
      <Text as="small">
        To see why somebody was refused, search the log for the reference on their screen, or for the code. If
        the app runs on several instances, each has its own counts and status. This one started{' '}
        <Time at={startedAt} />.
      </Text>
    </Card>
  )
}
