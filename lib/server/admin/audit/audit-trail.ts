import * as z from 'zod'
import { displayNameOf, labelOf, type Identity } from '../../../iap/identity'
import { invalidRequest } from '../../../refusal'
import type { EventFilter } from '../../../store/audit/event-filter'
import type { StoredEvent } from '../../../store/audit/event-queries'
import type { Paging } from '../../../store/db/paging'
import type { GrantStory } from '../../../store/grant-story'
import type { EventDetail } from '../../../store/model/audit-event'
import { getStore } from '../../runtime/runtime'
import { respondWithCsv } from '../shared/csv-export'
import {
  findDisplayNames,
  peopleInGrants,
  peopleInRequests,
  type DisplayNames,
} from '../shared/display-names'
import { parseQuery } from '../shared/parse-input'
import { idSchema } from './audit-query'

const EXPORT_PAGE_SIZE = 1000
const MAX_SUGGESTIONS = 8

export interface EventsResponse {
  events: StoredEvent[]
  next: string | null
  names: DisplayNames
}

export interface StoryResponse extends GrantStory {
  names: DisplayNames
}

export interface SuggestedPerson extends Pick<Identity, 'subject' | 'name'> {
  displayName: string
  label: string
}

export interface SuggestionsResponse {
  people: SuggestedPerson[]
  /** The emails or account IDs that have a grant, and with which nobody has signed in. */
  grantHolders: string[]
}

export async function listEvents(filter: EventFilter, paging: Paging): Promise<EventsResponse> {
  const { items, next } = await getStore().listEvents(filter, paging)
  return { events: items, next, names: await findDisplayNames(peopleInEvents(items)) }
}

export function exportEvents(request: Request, filter: EventFilter, by: Identity): Promise<Response> {
  const store = getStore()
  return respondWithCsv(request, by, {
    fileName: 'audit.csv',
    target: 'audit trail',
    filter: toEventDetail(filter),
    columns: ['at', 'actor', 'action', 'target', 'detail', 'policy', 'grantIds', 'id'],
    async readPage(cursor, exportId) {
      const { items, next } = await store.listEvents(filter, { cursor, limit: EXPORT_PAGE_SIZE })
      // Without its own event, the file has as many rows as the page counted.
      return { items: items.filter(({ id }) => id !== exportId), next }
    },
  })
}

export async function readStory(request: Request): Promise<StoryResponse> {
  const query = parseQuery(
    request,
    z.strictObject({ grant: idSchema.optional(), request: idSchema.optional() }),
  )
  const key = query.grant ? { grant: query.grant } : query.request && { request: query.request }
  if (!key) throw invalidRequest({ grant: 'Enter the ID of a grant or of a request.' })

  const story = await getStore().readGrantStory(key)
  const { grant, changes, refusals, revocation, revokedWithIt } = story
  const names = await findDisplayNames([
    ...peopleInEvents(changes.concat(refusals, revocation ?? [])),
    ...peopleInGrants(revokedWithIt.concat(grant ?? [])),
    ...peopleInRequests(story.request ? [story.request] : []),
  ])
  return { ...story, names }
}

/** Lists people for the person filter. An auditor sees their names here, and nothing else about them. */
export async function suggestPeople(request: Request): Promise<SuggestionsResponse> {
  const { q } = parseQuery(
    request,
    z.strictObject({ q: z.string('Enter part of a name or an email.').trim() }),
  )
  const people = await getStore().listPeople(q, { limit: MAX_SUGGESTIONS })
  const grants = await getStore().listGrants({ search: q, isUnclaimed: true, limit: MAX_SUGGESTIONS })
  return {
    people: people.items.map(({ subject, identity }) => ({
      subject,
      displayName: displayNameOf(identity),
      label: labelOf(identity),
      name: identity.name,
    })),
    grantHolders: [...new Set(grants.items.map(({ holder }) => holder))],
  }
}

function peopleInEvents(events: readonly StoredEvent[]): string[] {
  return events.flatMap(({ actor, target }) => [actor, target])
}

/** Several actions are joined with spaces, which no action's name contains. */
function toEventDetail(filter: EventFilter): EventDetail {
  const { person, action, exclude, target, grant, request, breakGlass, from, to } = filter
  return {
    person: person ?? null,
    action: action ? [action].flat().join(' ') : null,
    target: target ?? null,
    from: from?.toISOString() ?? null,
    to: to?.toISOString() ?? null,
    ...(exclude && { exclude: exclude.join(' ') }),
    ...(grant && { grant }),
    ...(request && { request }),
    // The key `breakGlass` would mark the export itself as break-glass, in the log and on the page.
    ...(breakGlass && { onlyBreakGlass: true }),
  }
}
