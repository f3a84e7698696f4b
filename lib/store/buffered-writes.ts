import { displayNameOf, subjectsOf } from '../iap/identity'
import { appendEvents } from './audit/event-queries'
import type { BufferedWrite } from './audit/write-buffer'
import type { DatabaseClock } from './db/clock'
import { sanitizeKey } from './db/sanitize'
import { actorOf, createEvent } from './model/audit-event'
import { recordRoleUses, recordVisits } from './people/visits'
import type { Transact } from './transaction'

/** Stores a batch from the write buffer. A visit after an offboarding also gets an event and a notification. */
export async function storeBufferedWrites(
  batch: readonly BufferedWrite[],
  { transact, clock, policy }: { transact: Transact; clock: DatabaseClock; policy: string | null },
): Promise<void> {
  const visits = batch.filter((entry) => 'identity' in entry)
  const uses = batch.filter((entry) => 'usedRole' in entry)
  const events = batch.filter((entry) => 'event' in entry)
  // Without the lock, two instances that wrote the same people in different orders would deadlock.
  const returns = await transact(['visits'], async ({ db, now, addEvent, notify }) => {
    // A visit is dated only now, because it may have come before this instance first read the database's clock.
    const datedVisits = visits.map((visit) => ({
      ...visit,
      at: new Date(Math.min(clock.toDatabaseTime(+visit.at), +now)),
    }))
    const newReturns = await recordVisits(db, datedVisits, now)
    await recordRoleUses(db, uses)
    await appendEvents(db, events)
    for (const { identity, at, offboardedAt } of newReturns) {
      const detail = { offboardedAt: offboardedAt.toISOString() }
      const content = { action: 'iap:person.returned', target: actorOf(identity), detail }
      addEvent(createEvent(identity, at, content, { policy, grantIds: [] }))
      notify({
        kind: 'returned',
        name: displayNameOf(identity),
        principals: subjectsOf(identity),
        at,
        ...detail,
      })
    }
    return newReturns
  })
  const returnedSubjects = new Set(returns.map(({ identity }) => sanitizeKey(identity.subject)))
  for (const { identity, onReturn } of visits) {
    if (returnedSubjects.has(sanitizeKey(identity.subject))) onReturn?.()
  }
}
