import type pg from 'pg'
import { causeOf } from '../../../cause'
import { within } from '../../../wait'
import { DriverError, tooSlow } from '../driver'
import type { Connect } from './connect'

const QUEUE_LIMIT_MS = 10_000
/** A connection that a firewall has dropped says nothing. It is given this long to show that it lives. */
const GREETING_LIMIT_MS = 1000

export interface PoolOptions {
  size: number
  /** How long a borrower waits for a connection that answers, once it is their turn. */
  patienceMs: number
  idleMs: number
}

export interface Pool {
  /** A connection that has just answered `greeting`. */
  borrow: (greeting: string) => Promise<pg.Client>
  giveBack: (client: pg.Client, isSound: boolean) => void
  close: () => void
}

interface Place {
  resolve: () => void
  reject: (error: Error) => void
}

/** Not pg's own, which lends connections untried, and has one limit for queueing and for connecting. */
export function createPool(connect: Connect, { size, patienceMs, idleMs }: PoolOptions): Pool {
  const idle = new Map<pg.Client, NodeJS.Timeout>()
  const queue = new Set<Place>()
  const working = new Set<pg.Client>()
  let lent = 0
  let hasStraggler = false
  let isClosed = false

  function take(client: pg.Client): pg.Client {
    clearTimeout(idle.get(client))
    idle.delete(client)
    return client
  }

  function keep(client: pg.Client): void {
    if (isClosed) return void client.end()
    idle.set(client, setTimeout(() => void take(client).end(), idleMs).unref())
  }

  /** What broke one connection has probably broken those beside it. */
  function dropWithIdle(broken: pg.Client): void {
    for (const client of [broken, ...idle.keys()]) take(client).connection.stream.destroy()
  }

  async function awaitTurn(): Promise<void> {
    if (lent < size) return void lent++
    let place: Place
    const turn = new Promise<void>((resolve, reject) => queue.add((place = { resolve, reject })))
    await within(QUEUE_LIMIT_MS, turn, () => (queue.delete(place) ? tooSlow() : undefined))
  }

  function passTurn(): void {
    const [next] = queue
    if (next && queue.delete(next)) next.resolve()
    else lent--
  }

  async function greet(client: pg.Client, greeting: string, limitMs: number): Promise<pg.Client> {
    try {
      await within(limitMs, client.query(greeting), noAnswer)
      return client
    } catch (error) {
      dropWithIdle(client)
      throw error
    }
  }

  function open(limitMs: number): Promise<pg.Client> {
    const controller = new AbortController()
    const opening = connect(controller.signal)
    return within(limitMs, opening, () => {
      // One attempt carries on for the next borrower, or a server that is slow to connect would never serve.
      if (hasStraggler) controller.abort()
      else void opening.then(keep, () => undefined).finally(() => (hasStraggler = false))
      hasStraggler = true
      return noAnswer()
    })
  }

  async function borrow(greeting: string): Promise<pg.Client> {
    await awaitTurn()
    const deadline = performance.now() + patienceMs
    const left = (): number => Math.max(deadline - performance.now(), GREETING_LIMIT_MS)
    try {
      const latest = [...idle.keys()].at(-1)
      const reused = latest && (await greet(take(latest), greeting, GREETING_LIMIT_MS).catch(() => null))
      const client = reused ?? (await greet(await open(left()), greeting, left()))
      working.add(client)
      return client
    } catch (error) {
      const failure = new DriverError('unreachable', causeOf(error))
      // Those who wait would meet the same, one after the other, unless a connection is about to be free.
      if (working.size === 0) for (const place of queue) if (queue.delete(place)) place.reject(failure)
      passTurn()
      throw failure
    }
  }

  return {
    borrow,
    giveBack(client, isSound) {
      working.delete(client)
      if (isSound) keep(client)
      else dropWithIdle(client)
      passTurn()
    },
    close() {
      isClosed = true
      for (const client of idle.keys()) void take(client).end()
    },
  }
}

function noAnswer(): never {
  throw new Error('The database did not answer in time.')
}
