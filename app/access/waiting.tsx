'use client'

import { useState, type ReactNode } from 'react'
import { usePaged } from '@/lib/client/use-paged'
import { durationInWords } from '@/lib/policy/duration'
import type { ToDecide } from '@/lib/server/admin/requests'
import { Card, Empty, Facts, Row, Stack } from '../_components/blocks'
import { Failure } from '../_components/failure'
import { Notice, RoleBadge } from '../_components/notice'
import { PagedList } from '../_components/paged-list'
import { PersonLink } from '../_components/person-link'
import { Decisions } from '../_components/request-table'
import { Literal, Text } from '../_components/text'
import { Time } from '../_components/time'
import { Opens } from './opens'
import { REQUESTS, useChange, type Changing } from './use-change'
import styles from './waiting.module.css'

export function Waiting(): ReactNode {
  const paged = usePaged<{ requests: ToDecide[]; next: string | null }>(REQUESTS, { view: 'to_decide' }, 5000)
  const changing = useChange()
  const { error, result } = changing
  return (
    <Card title="Waiting for your decision">
      {error && <Failure error={error} />}
      {result && (
        <Notice tone={result.status === 'rejected' ? 'plain' : 'good'} isUrgent>
          You {result.status === 'rejected' ? 'rejected' : 'approved'} <Literal>{result.role}</Literal> for{' '}
          <Literal>{result.requestedBy}</Literal>.
          {result.status === 'pending' && ' It needs another approval.'}
        </Notice>
      )}
      <PagedList paged={paged}>
        {({ requests }) => (
          <Stack>
            {requests.length === 0 && <Empty>Nothing waits for you.</Empty>}
            {requests.map((request) => (
              <Undecided key={request.id} request={request} changing={changing} />
            ))}
          </Stack>
        )}
      </PagedList>
    </Card>
  )
}

function Undecided({
  request,
  changing: { send, isSending },
}: {
  request: ToDecide
  changing: Changing
}): ReactNode {
  const {
    id,
    role,
    minutes,
    reason,
    requestedBy,
    subject,
    createdAt,
    opens,
    heldBefore,
    approvals,
    decisions,
  } = request
  const [comment, setComment] = useState('')
  const button = (label: string, type: 'submit' | 'button'): ReactNode => (
    <button
      type={type}
      aria-disabled={isSending}
      aria-label={`${label} ${role} for ${requestedBy}`}
      onClick={() => void send(`/${id}/${label.toLowerCase()}`, { comment })}
    >
      {label}
    </button>
  )
  const past = heldBefore.map((grant, index) => (
    <li key={index}>
      <Literal>{grant.role}</Literal>
      <small>
        , granted <Time at={grant.createdAt} />
      </small>
    </li>
  ))
  return (
    <div className={styles.request}>
      <Stack>
        <Text as="p">
          <strong>
            <PersonLink name={subject} label={requestedBy} />
          </strong>{' '}
          asks for <RoleBadge role={role} tone="plain" /> for {durationInWords(minutes)}{' '}
          <small>
            <Time at={createdAt} />
          </small>
        </Text>
        <Facts
          items={[
            ['Reason', reason],
            ['Opens', <Opens key="opens" {...opens} />],
            ['Held before', past.length > 0 ? <ul>{past}</ul> : 'No grant.'],
            [
              'Approvals',
              approvals > 1 && (
                <>
                  {decisions.length} of {approvals} <Decisions decisions={decisions} />
                </>
              ),
            ],
          ]}
        />
        <Row>
          <input
            aria-label={`Comment for ${requestedBy}`}
            placeholder="Comment (optional)"
            maxLength={500}
            value={comment}
            onChange={({ target }) => setComment(target.value)}
          />
          {button('Approve', 'submit')}
          {button('Reject', 'button')}
        </Row>
      </Stack>
    </div>
  )
}
