import { LRUCache } from 'lru-cache'
import type { Identity } from '../../iap/identity'
import type { Backlog } from '../../store/trail/backlog'
import { actorOf, eventBy, type AuditEvent } from '../../store/trail/events'

const MINUTE_MS = 60_000
const DAY_MS = 24 * 60 * MINUTE_MS

/** Notes visits and role refusals, coalesced so that a reload loop leaves little behind. */
export interface Activity {
  visited: (identity: Identity, groups: readonly string[]) => Promise<void>
  wasDenied: (identity: Identity, role: string, path: string | null) => Promise<void>
}

interface Options {
  backlog: Backlog | null
  now: () => number
  onEvent: (event: AuditEvent) => void
}

// Both wait briefly for their write, since Cloud Run may take the CPU away as soon as the answer is sent.
export function createActivity({ backlog, now, onEvent }: Options): Activity {
  const lastVisits = new LRUCache<string, number>({ max: 10_000 })
  const lastDenials = new LRUCache<string, number>({ max: 10_000 })

  function record(event: AuditEvent, onceKey: string): void {
    onEvent(event)
    backlog?.add({ event, onceKey })
  }

  return {
    async visited(identity, groups) {
      const { subject, source, provider } = identity
      const ms = now()
      const last = lastVisits.get(subject) ?? -Infinity
      const day = Math.floor(ms / DAY_MS)
      const isFirstToday = day !== Math.floor(last / DAY_MS)
      if (!isFirstToday && ms - last < MINUTE_MS) return backlog?.nudge()
      lastVisits.set(subject, ms)
      backlog?.add({ identity, groups, at: new Date(ms) })
      if (isFirstToday) {
        const seen = {
          action: 'person.seen',
          target: actorOf(identity),
          detail: { source, provider },
        } as const
        record(eventBy(identity, new Date(ms), seen), `seen ${day} ${subject}`)
      }
      await backlog?.flush()
    },

    async wasDenied(identity, role, path) {
      // Not by path, of which one person can make any number.
      const key = `${role} ${identity.subject}`
      const period = Math.floor(now() / (10 * MINUTE_MS))
      if (lastDenials.get(key) === period) return
      lastDenials.set(key, period)
      const denied = { action: 'access.denied', target: path ?? role, detail: { role } } as const
      record(eventBy(identity, new Date(now()), denied), `denied ${period} ${key}`)
      await backlog?.flush()
    },
  }
}
