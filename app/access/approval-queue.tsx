'use client'

import { useState, type ReactNode } from 'react'
import { usePagedList } from '@/lib/client/data/use-paged-list'
import { useKeepPolling } from '@/lib/client/session/idle'
import { durationInWords } from '@/lib/policy/model/duration'
import type { QueuedRequest } from '@/lib/server/admin/requests/access-requests'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { AccessRequest } from '@/lib/store/model/access-request'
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
import { DecisionForm } from './decision-form'
import { decisionsMissingFrom, useRowProgress, type QueuePlace } from './row-progress'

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
            request={row.request}
            names={{ ...row.names, ...names }}
            place={listed ? 'this_page' : next ? 'unknown' : 'gone'}
            listed={listed}
          />
        )
      })}
    </Stack>
  )
}

interface RowProps {
  /** The request as the row first showed it. */
  request: QueuedRequest
  names: DisplayNames
  place: QueuePlace
  /** The request in the latest poll of the queue, if it is there. */
  listed?: QueuedRequest
}

function QueueRow({ request, names: listedNames, place, listed }: RowProps): ReactNode {
  const { role, minutes, reason, subject, createdAt, opens, heldBefore, approvals, decisions } = request
  const progress = useRowProgress(request, place, listed)
  const names = { ...listedNames, ...progress.latest.names }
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
              (approvals > 1 || decisions.length > 0) && (
                <Approvals request={request} latest={progress.latest} names={names} />
              ),
            ],
          ]}
        />
        <WarningList {...request} />
        <DecisionForm request={request} progress={progress} names={names} />
      </Stack>
    </div>
  )
}

interface ApprovalsProps extends Pick<RowProps, 'request' | 'names'> {
  latest: AccessRequest
}

/** The decisions that arrive after the row has appeared go into a space that is kept for them, so that nothing moves. */
function Approvals({ request, latest, names }: ApprovalsProps): ReactNode {
  const { approvals, decisions } = request
  const givenCount = latest.decisions.filter(({ decision }) => decision === 'approved').length
  const newDecisions = decisionsMissingFrom(request, latest)
  const removed = decisionsMissingFrom(latest, request)
  return (
    <>
      {`${givenCount} of ${approvals} given`}
      {decisions.map((decision) => (
        <div key={decision.by} className={removed.includes(decision) ? styles.removed : undefined}>
          <Decisions decisions={[decision]} names={names} />
        </div>
      ))}
      {decisions.length + 1 < approvals && (
        <div
          className={styles.newDecisions}
          tabIndex={newDecisions.length > 0 ? 0 : undefined}
          aria-live="polite"
        >
          <Decisions decisions={newDecisions} names={names} />
        </div>
      )}
    </>
  )
}
