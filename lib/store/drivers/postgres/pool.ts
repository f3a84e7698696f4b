// A connection pool with priorities. The pool that comes with pg has no priorities, and fails a request when
// the server refuses one more connection, even though an open one is about to be released.
//
// Callers wait in one queue, the most urgent first. A caller is "admitted" once its priority has quota left,
// and then gets an idle connection or waits for a new one. The invariant is that other work never takes the
// last connection from `role_check`, the priority of role checks, unless the server allows only one connection.
import type pg from 'pg'
import { rootCauseMessage } from '../../../util/error-cause'
import { DriverError, type Priority } from '../../db/driver'
import { isTransient, type Connect } from './connect'
import { createConnectionPacer, RETRY_AFTER_MS } from './connection-pacer'

/** How long a caller waits for other work to release a connection. */
const QUEUE_LIMIT_MS = 10_000
const IDLE_LIMIT_MS = 10_000
/** The only remaining connection stays open for this much longer. */
const LAST_IDLE_LIMIT_MS = 300_000
/** How often the queue is checked for time-outs while it is not empty. */
const TICK_MS = 50

interface PriorityLimits {
  /** Lower is more urgent. It is also the number of connections that are left to more urgent priorities. */
  rank: number
  /** The most connections at once. In a pool of more than 12 it grows in proportion. */
  quota: number
  /** How long an admitted caller waits for a server that does not answer. */
  patienceMs: number
}

export const PRIORITY_LIMITS: Record<Priority, PriorityLimits> = {
  role_check: { rank: 0, quota: 2, patienceMs: 5000 },
  write: { rank: 1, quota: 3, patienceMs: 2000 },
  read: { rank: 2, quota: 3, patienceMs: 2000 },
  company: { rank: 2, quota: 4, patienceMs: 5000 },
}

export interface Pool {
  acquire: (priority: Priority) => Promise<pg.Client>
  /** A connection that is not reusable is closed. */
  release: (client: pg.Client, isReusable: boolean) => void
  dropIdle: () => void
  close: () => void
}

interface Waiter {
  priority: Priority
  queuedAt: number
  /** Null until its priority has had quota left. */
  admittedAt: number | null
  resolve: (client: pg.Client) => void
  reject: (error: Error) => void
}

export function createPool(connect: Connect, maxSize: number): Pool {
  /** Each idle connection, with the timer that closes it. */
  const idle = new Map<pg.Client, NodeJS.Timeout>()
  const inUse = new Map<pg.Client, Priority>()
  const queue: Waiter[] = []
  const pacer = createConnectionPacer({
    connect,
    onConnected: (client) => addIdle(client.on('end', () => removeIdle(client))),
    onSettled: dispatch,
  })
  let tickTimer: NodeJS.Timeout | undefined
  let dispatchedAt = 0
  let isClosed = false

  const size = (): number => idle.size + inUse.size
  const dequeue = (waiter: Waiter): unknown => queue.splice(queue.indexOf(waiter), 1)

  /** Runs when a caller arrives, a connection is released or an attempt to connect ends, and on each tick. */
  function dispatch(): void {
    const now = performance.now()
    discountStall(now)
    const admitted = serveWaiters(now)
    rejectFailedWaiters(now)

    clearTimeout(tickTimer)
    if (queue.length === 0) return
    // After a process was frozen, timers fire before sockets are read. setImmediate lets the sockets go first.
    tickTimer = setTimeout(() => setImmediate(dispatch), TICK_MS)
    const spareForRoleChecks = admitted.includes('role_check') ? 0 : 1
    pacer.open(admitted.length + spareForRoleChecks - size(), maxSize - size(), now)
  }

  /** A late tick means that this process was busy or frozen. That time does not count against the server. */
  function discountStall(now: number): void {
    const stalledMs = Math.max(0, now - dispatchedAt - 2 * TICK_MS)
    dispatchedAt = now
    for (const waiter of queue) if (waiter.admittedAt !== null) waiter.admittedAt += stalledMs
  }

  /** Hands out idle connections. Returns the priorities of all admitted callers, served or not. */
  function serveWaiters(now: number): Priority[] {
    const admitted = [...inUse.values()]
    for (const waiter of [...queue]) {
      if (!hasQuota(waiter.priority, admitted, maxSize)) continue
      admitted.push(waiter.priority)
      waiter.admittedAt ??= now

      const client = [...idle.keys()].at(-1)
      if (!client || !mayTakeIdle(waiter.priority)) continue
      inUse.set(removeIdle(client), waiter.priority)
      dequeue(waiter)
      waiter.resolve(client)
    }
    return admitted
  }

  function mayTakeIdle(priority: Priority): boolean {
    if (priority === 'role_check') return true
    const usedByOthers = [...inUse.values()].filter((other) => other !== 'role_check').length
    const leavesOneForRoleChecks = usedByOthers < size() - 1
    const serverAllowsNoSecond = usedByOthers === 0 && pacer.lastFailure() !== null
    return leavesOneForRoleChecks || serverAllowsNoSecond
  }

  function rejectFailedWaiters(now: number): void {
    let outage: DriverError | null = null
    for (const waiter of [...queue]) {
      // In an outage, those not yet admitted fail at once. Otherwise each would wait out its own limit in turn.
      const error: DriverError | null = findError(waiter, now) ?? (waiter.admittedAt === null ? outage : null)
      if (!error) continue
      if (error.kind === 'unreachable' && size() === 0) outage = error
      dequeue(waiter)
      waiter.reject(error)
    }
  }

  /** Returns the error with which a caller must stop waiting, or null if it may wait on. */
  function findError({ priority, queuedAt, admittedAt }: Waiter, now: number): DriverError | null {
    const lastFailure = pacer.lastFailure()
    const failure = lastFailure && lastFailure.at >= queuedAt - RETRY_AFTER_MS ? lastFailure : null
    const cause = failure ? rootCauseMessage(failure.error) : 'The database did not answer in time.'

    // If the server refuses new connections but some are open, the caller waits for one of those.
    const waitsForRelease = admittedAt === null || (failure !== null && size() > 0)
    if (waitsForRelease) {
      const isOverdue = now - queuedAt >= QUEUE_LIMIT_MS
      return isOverdue ? new DriverError('slow', `No connection was free. ${cause}`) : null
    }
    const isPermanent = failure !== null && failure.at >= queuedAt && !isTransient(failure.error)
    const isOverdue = now - admittedAt >= PRIORITY_LIMITS[priority].patienceMs
    return isPermanent || isOverdue ? new DriverError('unreachable', cause) : null
  }

  function addIdle(client: pg.Client, limitMs = IDLE_LIMIT_MS): void {
    if (isClosed) return void client.end()
    function expire(): void {
      if (size() === 1 && limitMs === IDLE_LIMIT_MS) addIdle(client, LAST_IDLE_LIMIT_MS)
      else void removeIdle(client).end()
    }
    idle.set(client, setTimeout(expire, limitMs).unref())
  }

  function removeIdle(client: pg.Client): pg.Client {
    clearTimeout(idle.get(client))
    idle.delete(client)
    return client
  }

  return {
    acquire: (priority) =>
      new Promise((resolve, reject) => {
        const { rank } = PRIORITY_LIMITS[priority]
        const position = queue.findLastIndex((waiter) => PRIORITY_LIMITS[waiter.priority].rank <= rank) + 1
        queue.splice(position, 0, {
          priority,
          queuedAt: performance.now(),
          admittedAt: null,
          resolve,
          reject,
        })
        dispatch()
      }),
    release(client, isReusable) {
      inUse.delete(client)
      if (isReusable) addIdle(client)
      else client.connection.stream.destroy()
      dispatch()
    },
    dropIdle() {
      for (const client of idle.keys()) removeIdle(client).connection.stream.destroy()
    },
    close() {
      isClosed = true
      for (const client of idle.keys()) void removeIdle(client).end()
    },
  }
}

/** Whether one more caller of this priority may be admitted beside those that already are. */
function hasQuota(priority: Priority, admitted: readonly Priority[], maxSize: number): boolean {
  const { rank, quota } = PRIORITY_LIMITS[priority]
  const samePriority = admitted.filter((other) => other === priority).length
  const noMoreUrgent = admitted.filter((other) => PRIORITY_LIMITS[other].rank >= rank).length
  return (
    samePriority < Math.max(quota, Math.floor((quota * maxSize) / 12)) &&
    noMoreUrgent < Math.max(1, maxSize - rank)
  )
}
