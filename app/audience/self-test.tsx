'use client'

import type { ReactNode } from 'react'
import useSWRMutation from 'swr/mutation'
import type { RequestError } from '@/lib/client/request'
import {
  isAsExpected,
  runSelfTest,
  summarizeOutcomes,
  type TestOutcome,
  type SelfTestResult,
} from '@/lib/client/session/iap-self-test'
import { useIsHydrated } from '@/lib/client/ui/use-hydrated'
import type { TestTokenType } from '@/lib/iap/protocol'
import { Card } from '../_components/blocks'
import { Failure } from '../_components/failure'
import { Badge, Notice, type Tone } from '../_components/notice'
import { Table } from '../_components/table'

const TOKEN_LABELS: Record<TestTokenType, string> = {
  NOT_SET: 'Valid',
  FUTURE_ISSUE: 'Issued in the future',
  PAST_EXPIRATION: 'Expired',
  ISSUER: 'Wrong issuer',
  AUDIENCE: 'Wrong audience',
  SIGNATURE: 'Bad signature',
}

const RESULT_NOTICE_PROPS: Record<SelfTestResult, { tone: Tone; title: string; children: string }> = {
  passed: {
    tone: 'good',
    title: 'Passed',
    children: 'Five invalid tokens were refused, and the valid one was accepted.',
  },
  failed: {
    tone: 'bad',
    title: 'Failed',
    children:
      'The app accepted an invalid token or refused the valid one. Do not rely on it until you know why.',
  },
  no_iap: {
    tone: 'warn',
    title: 'No IAP acted on these requests',
    children:
      'None of them arrived with a test token, so nothing was tested. Open the app through IAP, and check that nothing on the way drops the query.',
  },
}

export function SelfTest(): ReactNode {
  const { data, error, isMutating, trigger } = useSWRMutation<TestOutcome[], RequestError>(
    'self-test',
    runSelfTest,
  )
  const isHydrated = useIsHydrated()
  const run = (): void => void trigger(null, { throwOnError: false })
  return (
    <Card
      title="Self-test"
      action={
        <button type="button" disabled={!isHydrated} onClick={run}>
          {isMutating ? 'Running…' : 'Run the self-test'}
        </button>
      }
    >
      <p>
        The self-test asks IAP to send this app six test tokens. The app must accept the valid one and refuse
        the five invalid ones.
      </p>
      {error ? <Failure error={error} /> : data && !isMutating && <Outcomes outcomes={data} />}
    </Card>
  )
}

function Outcomes({ outcomes }: { outcomes: TestOutcome[] }): ReactNode {
  const result = summarizeOutcomes(outcomes)
  function toneOf(outcome: TestOutcome): Tone {
    if (result === 'no_iap') return 'plain'
    return isAsExpected(outcome) ? 'good' : 'bad'
  }
  const rows = outcomes.map((outcome) => ({
    key: outcome.type,
    cells: [
      <>
        {TOKEN_LABELS[outcome.type]} <small translate="no">{outcome.type}</small>
      </>,
      <Badge key="result" tone={toneOf(outcome)}>
        {outcome.code ? 'Refused' : 'Accepted'}
      </Badge>,
      <code translate="no" key="code">
        {outcome.code}
      </code>,
    ],
  }))
  return (
    <>
      <Notice {...RESULT_NOTICE_PROPS[result]} isUrgent />
      <Table columns={['Token', 'Result', 'Code']} rows={rows} empty="" />
    </>
  )
}
