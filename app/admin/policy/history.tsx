import type { ReactNode } from 'react'
import { isRefusal } from '@/lib/refusal'
import { getRuntime } from '@/lib/server/runtime/runtime'
import type { PolicyChange } from '@/lib/store/policy-history'
import { Card, Empty } from '../../_components/blocks'
import { Table } from '../../_components/table'
import { Literal, Text } from '../../_components/text'
import { Time } from '../../_components/time'
import { Differences } from './differences'

export async function History(): Promise<ReactNode> {
  const { store, policyHash, startedAt } = getRuntime()
  const changes = await store?.listPolicies().catch((error: unknown) => {
    if (isRefusal(error)) return null
    throw error
  })
  const currentPolicyChange = changes?.find(({ hash }) => hash === policyHash)
  return (
    <Card title="Policy changes">
      <Text as="p">
        The current policy has the hash <code translate="no">{policyHash}</code>.{' '}
        {currentPolicyChange ? 'It was deployed ' : 'This instance started with it '}
        <Time at={currentPolicyChange?.at ?? startedAt} />.
        {currentPolicyChange &&
          currentPolicyChange !== changes?.[0] &&
          ' A different policy has been deployed since, but this instance still uses this one.'}
      </Text>
      {changes ? (
        <Table
          columns={['When', 'What changed']}
          rows={changes.map(toTableRow)}
          empty="No change has been recorded yet."
        />
      ) : (
        <Empty>
          {store
            ? 'The database did not answer, so earlier changes cannot be shown.'
            : 'Without a database, the app keeps no history. It logs the policy’s hash at each start.'}
        </Empty>
      )}
    </Card>
  )
}

function toTableRow({ at, hash, revision, differences }: PolicyChange): { key: string; cells: ReactNode[] } {
  return {
    key: at,
    cells: [
      <>
        <Time at={at} isExact />
        <p>
          <small>
            Hash <Literal>{hash}</Literal>
            {revision && (
              <>
                , revision <Literal>{revision}</Literal>
              </>
            )}
          </small>
        </p>
      </>,
      differences ? (
        <Differences key="what" differences={differences} />
      ) : (
        'This is the first policy that was recorded.'
      ),
    ],
  }
}
