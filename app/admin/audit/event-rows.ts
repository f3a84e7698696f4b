import type { StoredEvent } from '@/lib/store/audit/event-queries'
import { decodeIfValid } from '@/lib/util/route-pattern'

/** The use of a grant for one path is recorded once in this time. */
const MAX_ROW_SPAN_MS = 600_000

export interface EventRow {
  event: StoredEvent
  /** The targets of the `iap:role.used` events that are shown within this row. */
  apiPaths: string[]
}

export function isApiPath(path: string): boolean {
  return path.startsWith('/api/')
}

/** Decodes a path for display. What is invisible, or could make it look like another path, stays encoded. */
export function toReadablePath(target: string): string {
  if (!target.startsWith('/')) return target
  return target.replace(/(%[\da-f]{2})+/gi, (encoded) => {
    const text = decodeIfValid(encoded)
    return /^[\p{L}\p{N}@:+,=&]+$/u.test(text) && !/\p{DI}/u.test(text) ? text : encoded
  })
}

/**
 * Turns events, newest first, into the rows of the list. A page that is opened under a just-in-time grant
 * loads its data from several API paths, and each leaves an event. Those events join the row of the grant's
 * previous use. They are still recorded one by one, because the server cannot tell a page's calls from a
 * script's.
 */
export function toEventRows(events: readonly StoredEvent[]): EventRow[] {
  const rows: EventRow[] = []
  const latestUseByGrant = new Map<string, EventRow>()
  for (const event of events.toReversed()) {
    const row: EventRow = { event, apiPaths: [] }
    if (event.action === 'iap:role.used') {
      const grantKey = event.grantIds.join()
      const latestUse = latestUseByGrant.get(grantKey)
      const isSoonAfter = latestUse && Date.parse(event.at) - Date.parse(latestUse.event.at) < MAX_ROW_SPAN_MS
      if (isSoonAfter && isApiPath(event.target)) {
        latestUse.apiPaths.push(toReadablePath(event.target))
        continue
      }
      latestUseByGrant.set(grantKey, row)
    }
    rows.push(row)
  }
  return rows.reverse()
}
