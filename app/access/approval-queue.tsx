'use client'

import { useState, type ReactNode } from 'react'
import { usePagedList } from '@/lib/client/data/use-paged-list'
import { useKeepPolling } from '@/lib/client/session/idle'
import { durationInWords } from '@/lib/policy/model/duration'
import type { QueuedRequest } from '@/lib/server/admin/requests/access-requests'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import { Avatar } from '../_components/avatar'
import { Empty, Facts, Stack } from '../_components/blocks'
import { RoleBadge } from '../_components/notice'
import { PagedList } from '../_components/paged-list'
import { PersonLink } from '../_components/person-link'
import { Decisions } from '../_components/request-table'
import { listRoleFacts } from '../_components/role-facts'
import { Literal, Text } from '../_components/text'
import { Time } from '../_components/time'
import { WarningList } from '../_components/warning-list'
import styles from './approval-queue.module.css'
import { DecisionForm, type QueuePlace } from './decision-form'

interface QueueResponse {
  requests: QueuedRequest[]
  next: string | null
  names?: DisplayNames
}

export function ApprovalQueue(): ReactNode {
  useKeepPolling()
  const paged = usePagedList<QueueResponse>('/api/requests', { view: 'to_decide' }, 5000, {
    cursorParam: 'waiting',
  })
  return (
    <PagedList paged={paged} title="Waiting for your approval" keepsRows>
      {(latest) => <QueueRows {...latest} />}
    </PagedList>
  )
}

/**
 * A single click decides here, so no row may move under the pointer. Each row stays as it first appeared, also
 * after its request has left the queue, and new requests join at the end.
 */
function QueueRows({ requests: latest, next, names }: QueueResponse): ReactNode {
  const [rows, setRows] = useState<{ request: QueuedRequest; names?: DisplayNames }[]>([])
  const newRequests = latest.filter(({ id }) => !rows.some(({ request }) => request.id === id))
  if (newRequests.length > 0) {
    setRows([...rows, ...newRequests.reverse().map((request) => ({ request, names }))])
  }

  if (rows.length === 0) return <Empty>No request is waiting for you.</Empty>
  return (
    <Stack>
      {rows.map((row) => {
        const listed = latest.find(({ id }) => id === row.request.id)
        return (
          <QueueRow
            key={row.request.id}
            {...row}
            place={listed ? 'this_page' : next ? 'unknown' : 'gone'}
            listed={listed}
          />
        )
      })}
    </Stack>
  )
}

interface RowProps {
  request: QueuedRequest
  names?: DisplayNames
  place: QueuePlace
  /** From the latest poll, because it tells the approver whether their click grants the role, and for how long. */
  listed?: QueuedRequest
}

function QueueRow({ request, names, place, listed }: RowProps): ReactNode {
  const { role, minutes, reason, subject, createdAt, opens, heldBefore, approvals, decisions } = request
  const pastGrants = heldBefore.map((grant, index) => (
    <li key={index}>
      <Literal>{grant.role}</Literal>{' '}
      <small>
        <Time at={grant.createdAt} />
      </small>
    </li>
  ))
  return (
    <div className={styles.request}>
      <Avatar name={request.requesterName} size={32} />
      <Stack>
        <Text as="p">
          <strong>
            <PersonLink name={subject} label={request.requesterName} />
          </strong>{' '}
          requests <RoleBadge role={role} /> for {durationInWords(minutes)}{' '}
          <small>
            · <Time at={createdAt} />
          </small>
        </Text>
        <Facts
          items={[
            ['Reason', reason],
            [
              'Outdated',
              request.isOutdated ? 'The policy no longer allows this, so it can only be rejected.' : null,
            ],
            ...listRoleFacts(opens, 'them'),
            [
              'Earlier grants',
              pastGrants.length > 0 ? <ul className={styles.pastGrants}>{pastGrants}</ul> : 'None',
            ],
            [
              'Approvals',
              approvals > 1 && (
                <>
                  {listed ? `${listed.decisions.length} of ${approvals} given` : `${approvals} needed`}
                  <Decisions decisions={decisions} names={names} />
                </>
              ),
            ],
          ]}
        />
        <WarningList {...request} />
        <DecisionForm
          request={request}
          place={place}
          limit={(listed ?? request).approvedMinutes ?? minutes}
        />
      </Stack>
    </div>
  )
}
