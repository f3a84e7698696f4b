import type { ReactNode } from 'react'
import { usePolledData } from '@/lib/client/data/use-polled-data'
import { useNow } from '@/lib/client/ui/use-now'
import { durationInWords } from '@/lib/policy/model/duration'
import { describeShortening } from '@/lib/policy/wording/durations'
import type { StoryResponse } from '@/lib/server/admin/audit/audit-trail'
import type { StoredEvent } from '@/lib/store/audit/event-queries'
import { Card, Disclosure, Empty, Facts } from '../../_components/blocks'
import { EventsLink } from '../../_components/events-link'
import { Failure } from '../../_components/failure'
import { Badge } from '../../_components/notice'
import { Literal } from '../../_components/text'
import { ExactTime } from '../../_components/time'
import { isApiPath, toReadablePath } from './event-rows'
import { EventSentence, renderActor, renderPerson } from './event-sentence'

/** Shows one grant or access request from its start to its end. */
export function GrantStory({ url }: { url: string }): ReactNode {
  const polled = usePolledData<StoryResponse>(url)
  const { error, retry } = polled
  const now = useNow()
  const story = polled.isLoading ? undefined : polled.data
  return (
    <Card title="Summary">
      {error && <Failure error={error} retry={retry} />}
      {story ? (
        <Facts
          items={[
            ['Request', describeRequest(story)],
            ['Approval', describeApproval(story)],
            [
              'Time given',
              story.grant &&
                story.request &&
                describeShortening(story.request.minutes, story.request.approvedMinutes),
            ],
            ['Pages opened', story.grant && describePages(story)],
            ['Changes made', story.grant && listEvents(story.changes, story.hasMoreChanges, story)],
            [
              'Refused attempts',
              story.refusals.length > 0 && listEvents(story.refusals, story.hasMoreRefusals, story),
            ],
            ['End', describeEnd(story, now)],
            ['Revoked with it', story.revokedWithIt.length > 0 && listRevokedGrants(story)],
          ]}
        />
      ) : (
        !error && <Empty>Loading…</Empty>
      )}
    </Card>
  )
}

function describeRequest({ request, names }: StoryResponse): ReactNode {
  if (!request) return 'None. An admin made this grant directly.'
  const { requestedBy, subject, role, minutes, createdAt, reason } = request
  return (
    <>
      {renderPerson(requestedBy, names, subject)} requested <Literal>{role}</Literal> for{' '}
      {durationInWords(minutes)} at <ExactTime at={createdAt} />: “{reason}”
    </>
  )
}

function describeApproval({ request, grant, names }: StoryResponse): ReactNode {
  if (!request) {
    return (
      grant && (
        <>
          {renderPerson(grant.grantedBy, names)} granted <Literal>{grant.role}</Literal> to{' '}
          {renderPerson(grant.holder, names)} at <ExactTime at={grant.createdAt} />: “{grant.reason}”
        </>
      )
    )
  }
  if (request.isBreakGlass) {
    return (
      <>
        <Badge tone="bad">Emergency access</Badge> The role was granted at once, without an approval.
      </>
    )
  }
  if (request.decisions.length === 0) return 'Nobody has decided on the request.'
  return request.decisions.map(({ by, decision, comment, at, minutes }, index) => (
    <p key={index}>
      {renderPerson(by, names)} {decision} it{minutes && ` for ${durationInWords(minutes)}`} at{' '}
      <ExactTime at={at} />
      {comment ? <>: “{comment}”</> : '.'}
    </p>
  ))
}

function describePages({ grant, paths, hasMorePaths }: StoryResponse): ReactNode {
  if (!grant?.isBorrowed) return 'Pages are recorded only for a just-in-time grant.'
  const pages = paths.filter((path) => !isApiPath(path)).map(toReadablePath)
  const apiPaths = paths.filter(isApiPath).map(toReadablePath)
  return (
    <>
      {pages.length > 0 ? <Literal>{pages.join(', ')}</Literal> : 'None.'}
      {apiPaths.length > 0 && (
        <Disclosure label={`API calls: ${apiPaths.length}`}>
          <Literal>{apiPaths.join(', ')}</Literal>
        </Disclosure>
      )}
      {hasMorePaths && <small>The events below have the rest.</small>}
    </>
  )
}

function listEvents(events: StoredEvent[], hasMore: boolean, { names }: StoryResponse): ReactNode {
  if (events.length === 0) return 'None.'
  return (
    <ul>
      {hasMore && (
        <li>
          <small>The events below have the earlier ones.</small>
        </li>
      )}
      {events.map((event) => (
        <li key={event.id}>
          <small>
            <ExactTime at={event.at} />
          </small>{' '}
          <EventSentence event={event} names={names} />
        </li>
      ))}
    </ul>
  )
}

function listRevokedGrants({ revokedWithIt, names }: StoryResponse): ReactNode {
  return revokedWithIt.map(({ id, role, holder, grantedBy }) => (
    <p key={id}>
      The grant of <Literal>{role}</Literal> to {renderPerson(holder, names)}, made by{' '}
      {renderPerson(grantedBy, names)}. <EventsLink of="grant" id={id} />
    </p>
  ))
}

/** The end comes from the grant, because no event marks an expiry. */
function describeEnd({ request, grant, revocation, names }: StoryResponse, now: number): ReactNode {
  if (!grant) {
    if (!request || request.status === 'pending') return 'The request is still pending.'
    const outcome = request.status === 'lapsed' ? 'expired' : `was ${request.status}`
    return `The request ${outcome}, and nothing was granted.`
  }
  if (grant.revokedAt) {
    return (
      <>
        Revoked at <ExactTime at={grant.revokedAt} />
        {revocation && (
          <>
            {' '}
            by {renderActor(revocation, names)}
            {revocation.detail.revokeReason ? <>: “{revocation.detail.revokeReason}”</> : '.'}{' '}
            {revocation.detail.cause}
          </>
        )}
      </>
    )
  }
  if (!grant.expiresAt) return 'The grant is active, and does not expire.'
  return (
    <>
      {Date.parse(grant.expiresAt) <= now ? 'Expired at' : 'The grant is active until'}{' '}
      <ExactTime at={grant.expiresAt} />.
    </>
  )
}
