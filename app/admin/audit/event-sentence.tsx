import Link from 'next/link'
import { Fragment, type ReactNode } from 'react'
import { durationInWords } from '@/lib/policy/model/duration'
import { describeShortening } from '@/lib/policy/wording/durations'
import type { DisplayNames } from '@/lib/server/admin/shared/display-names'
import type { StoredEvent } from '@/lib/store/audit/event-queries'
import { isBuiltInAction, type EventDetail } from '@/lib/store/model/audit-event'
import type { Attempt } from '@/lib/store/model/refused-change'
import { Badge, RoleBadge } from '../../_components/notice'
import { PersonLink } from '../../_components/person-link'
import { Literal, Text } from '../../_components/text'
import { toReadablePath } from './event-rows'
import styles from './event-table.module.css'

function displayNameIn(names: DisplayNames, name: string): string {
  return (Object.hasOwn(names, name) && names[name]) || name
}

/** Shows a stored email or subject by its display name. The link leads to `subject`, if that is known. */
export function renderPerson(name: string, names: DisplayNames, subject: string = name): ReactNode {
  return <PersonLink name={subject} label={displayNameIn(names, name)} />
}

export function renderActor({ action, actor, detail }: StoredEvent, names: DisplayNames): ReactNode {
  if (action === 'iap:policy.changed' || (actor === 'deployment' && !detail.actorSubject)) {
    return 'A deployment'
  }
  // The link uses the subject, because the email may since have passed to somebody else.
  return renderPerson(actor, names, String(detail.actorSubject ?? actor))
}

/** Says in one sentence who did what, followed by the reason or comment that they gave, and any cause. */
export function EventSentence({ event, names }: { event: StoredEvent; names: DisplayNames }): ReactNode {
  const quote = findQuote(event)
  // A cause is stored as plain text, in which a translator could not tell the roles from the other words.
  const cause = isBuiltInAction(event.action) && event.detail.cause
  return (
    <Text>
      {renderActor(event, names)} {describeAction(event, names)}{' '}
      {isBuiltInAction(event.action) && event.detail.breakGlass && <Badge tone="bad">Emergency access</Badge>}{' '}
      {quote && <small>“{quote}”</small>}{' '}
      {cause && (
        <small className={styles.cause}>
          <Literal>{cause}</Literal>
        </small>
      )}
    </Text>
  )
}

function findQuote({ action, detail }: StoredEvent): string | undefined {
  if (!isBuiltInAction(action)) return undefined
  // A revocation's `reason` says why the grant was made, and not why it ended.
  const quote =
    action === 'grant.revoked' ? detail.revokeReason : (detail.reason ?? detail.comment ?? detail.note)
  return quote ? String(quote) : undefined
}

/** Completes a sentence that starts with the actor. */
function describeAction({ action, target, detail }: StoredEvent, names: DisplayNames): ReactNode {
  if (!isBuiltInAction(action)) {
    return (
      <>
        recorded{' '}
        <Badge>
          <Literal>{action}</Literal>
        </Badge>{' '}
        for <Literal>{target}</Literal> <small translate="no">{renderDetail(detail)}</small>
      </>
    )
  }
  const role = <RoleBadge role={String(detail.role)} />
  const person = renderPerson(target, names)
  switch (action) {
    case 'grant.created':
      if (detail.breakGlass) return <>was granted {role} without approval</>
      return (
        <>
          granted {role} to {person}
        </>
      )
    case 'grant.revoked':
      return (
        <>
          revoked {role} from {person}
        </>
      )
    case 'request.created':
      return (
        <>
          requested {role} for {durationInWords(Number(detail.minutes))}
        </>
      )
    case 'request.approved':
      return (
        <>
          approved {role} for {person}
          {detail.approvedMinutes &&
            `, for ${describeShortening(Number(detail.minutes), Number(detail.approvedMinutes))}`}
          {detail.status === 'pending' && ', which needs another approval'}
        </>
      )
    case 'request.rejected':
      return (
        <>
          rejected {role} for {person}
        </>
      )
    case 'request.withdrawn':
      return detail.endedAccess ? (
        <>ended their own access to {role}</>
      ) : (
        <>withdrew their request for {role}</>
      )
    case 'access.denied':
      return (
        <>
          was refused <Literal>{toReadablePath(target)}</Literal>
          {detail.role && <>, which needs {role}</>}
        </>
      )
    case 'person.seen':
      return 'visited for the first time that day'
    case 'iap:policy.changed':
      return detail.isFirst ? 'recorded the first policy' : 'changed the policy'
    case 'iap:role.used':
      return (
        <>
          opened <Literal>{toReadablePath(target)}</Literal> with the just-in-time role {role}
        </>
      )
    case 'iap:person.offboarded':
      return (
        <>
          offboarded{' '}
          {Object.hasOwn(names, target) ? person : renderPerson(String(detail.name), names, target)}
        </>
      )
    case 'iap:person.returned':
      return (
        <>
          signed in <Badge tone="bad">after being offboarded</Badge>
        </>
      )
    case 'iap:change.refused':
      return <>was not allowed to {describeAttempt(detail.attempted as Attempt['attempted'], role, person)}</>
    case 'iap:review.completed':
      return (
        <>
          completed{' '}
          <Link href={`/admin/review?review=${encodeURIComponent(String(detail.reviewId))}`} prefetch={false}>
            an access review
          </Link>{' '}
          of {describeRowCount(detail.count)}
        </>
      )
    case 'iap:review.started':
      return `${detail.replacedId ? 'restarted the' : 'started an'} access review, with ${describeRowCount(detail.count)}`
    case 'audit.exported':
      return `started an export of the ${target}`
    case 'iap:export.finished':
      return `exported ${describeRowCount(detail.rows)} of the ${target}`
  }
}

function describeAttempt(attempted: Attempt['attempted'], role: ReactNode, person: ReactNode): ReactNode {
  switch (attempted) {
    case 'grant':
      return (
        <>
          grant {role} to {person}
        </>
      )
    case 'revoke':
      return (
        <>
          revoke {role} from {person}
        </>
      )
    case 'approve':
    case 'reject':
      return (
        <>
          {attempted} {role} for {person}
        </>
      )
    case 'break_glass':
      return <>take emergency access to {role}</>
    case 'offboard':
      return <>offboard {person}</>
    case 'start_review':
      return 'start an access review'
    case 'complete_review':
      return 'complete the access review'
  }
}

function describeRowCount(count: unknown): string {
  return `${Number(count).toLocaleString('en')} ${count === 1 ? 'row' : 'rows'}`
}

function renderDetail(detail: EventDetail): ReactNode {
  return Object.entries(detail)
    .filter(([name, value]) => value !== null && name !== 'actorSubject' && name !== 'sampleData')
    .map(([name, value], index) => (
      <Fragment key={name}>
        {index > 0 && ', '}
        <Literal>{name}</Literal>:{' '}
        <Literal>{typeof value === 'string' ? value : JSON.stringify(value)}</Literal>
      </Fragment>
    ))
}
