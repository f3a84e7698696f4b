// A transaction has one connection, and rolling back to a savepoint undoes every statement since it began,
// whoever sent it. So while a nested call runs, its siblings and its caller's own statements wait their turn.
import { AsyncLocalStorage } from 'node:async_hooks'
import { sql } from 'drizzle-orm'
import type { Db } from './db/driver'
import type { AuditEvent } from './model/audit-event'

/** A transaction or a savepoint, with the audit events that were recorded in it. */
export interface Scope {
  db: Db
  parent?: Scope
  events: AuditEvent[]
  isOpen: boolean
  /** Settles when the statements and nested calls that this scope has started so far have all ended. */
  lastTurn: Promise<unknown>
}

type ScopedWork<T> = (scope: Scope) => Promise<T>

export interface Scopes {
  /** Returns the innermost scope of the calling code that is still open. */
  current: () => Scope | undefined
  /** Runs the work as the outermost scope of a transaction. */
  runOutermost: <T>(db: Db, work: ScopedWork<T>) => Promise<[T, AuditEvent[]]>
  /** Runs the work in a savepoint. Its events pass to the parent only if the savepoint is kept. */
  runNested: <T>(parent: Scope, work: ScopedWork<T>) => Promise<T>
}

export function createScopes(): Scopes {
  const storage = new AsyncLocalStorage<Scope | undefined>()

  function current(): Scope | undefined {
    let scope = storage.getStore()
    while (scope && !scope.isOpen) scope = scope.parent
    return scope
  }

  async function run<T>(db: Db, parent: Scope | undefined, work: ScopedWork<T>): Promise<[T, AuditEvent[]]> {
    const scope: Scope = { db, parent, events: [], isOpen: true, lastTurn: Promise.resolve() }
    try {
      return [await storage.run(scope, async () => await work(scope)), scope.events]
    } finally {
      // `Promise.all` rejects while other nested calls still run. None may be cut off by a commit.
      for (let turn; turn !== scope.lastTurn;) await (turn = scope.lastTurn)
      scope.isOpen = false
    }
  }

  function runNested<T>(parent: Scope, work: ScopedWork<T>): Promise<T> {
    // These statements are part of the turn, so they must not wait for one.
    const execute = (text: string): Promise<unknown> =>
      storage.run(undefined, () => parent.db.execute(sql.raw(text)).execute())
    return takeTurn(parent, async () => {
      await execute('savepoint nested')
      try {
        const [result, events] = await run(parent.db, parent, work)
        await execute('release savepoint nested')
        parent.events.push(...events)
        return result
      } catch (error) {
        await execute('rollback to savepoint nested')
        await execute('release savepoint nested')
        throw error
      }
    })
  }

  function runOutermost<T>(db: Db, work: ScopedWork<T>): Promise<[T, AuditEvent[]]> {
    // Drizzle prepares every statement here. It belongs to the scope of the code that executes it.
    const { session } = db._
    const prepareQuery = session.prepareQuery.bind(session)
    session.prepareQuery = (...parameters) => {
      const query = prepareQuery(...parameters)
      const execute = query.execute.bind(query)
      query.execute = (values) => {
        const scope = current()
        return scope?.db === db ? takeTurn(scope, () => execute(values)) : execute(values)
      }
      return query
    }
    return run(db, undefined, work)
  }

  return { current, runOutermost, runNested }
}

function takeTurn<T>(scope: Scope, work: () => Promise<T>): Promise<T> {
  const turn = scope.lastTurn.then(work)
  scope.lastTurn = turn.catch(() => undefined)
  return turn
}
