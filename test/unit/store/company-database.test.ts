import { setTimeout as sleep } from 'node:timers/promises'
import { sql } from 'drizzle-orm'
import { beforeAll, beforeEach, expect, it } from 'vitest'
import { createStore } from '@/lib/store/store'
import { database, describeOnEachDatabase, execute, selectColumn } from './fixtures'

const noteAdded = (target) => ({
  at: new Date().toISOString(),
  actor: 'a',
  action: 'note.added',
  target,
  detail: {},
  policy: null,
  grantIds: [],
})
const insert = (db, id) => db.execute(sql`insert into notes values (${id})`)

describeOnEachDatabase('the company’s database', () => {
  let company, loggedTargets
  const stored = async () => ({
    notes: await selectColumn('select id from notes order by 1'),
    events: await selectColumn('select target from audit_events order by 1'),
    logged: loggedTargets,
  })

  beforeAll(async () => {
    await execute('create table notes (id text primary key)')
    const onEvent = ({ target }) => loggedTargets.push(target)
    company = createStore({ database, now: Date.now, onEvent }).companyDatabase
  })
  beforeEach(async () => {
    loggedTargets = []
    await execute('delete from notes')
  })

  it('runs a query once when it is returned without being awaited', async () => {
    await company.transact((db) => insert(db, 'a'))
    expect(await stored()).toEqual({ notes: ['a'], events: [], logged: [] })
  })

  it('discards the audit events of a savepoint that is rolled back', async () => {
    await company.transact(async (db) => {
      for (const [id, nest] of [
        ['a', company.transact],
        ['a', (work) => db.transaction(work)],
        ['b', company.transact],
      ]) {
        await nest(async (tx) => {
          await company.recordEvent(noteAdded(id))
          await insert(tx, id)
        }).catch(() => {})
      }
    })
    expect(await stored()).toEqual({ notes: ['a', 'b'], events: ['a', 'b'], logged: ['a', 'b'] })
  })

  const addNote = (id, thenDo = () => {}) =>
    company.transact(async (db) => {
      await insert(db, id)
      await company.recordEvent(noteAdded(id))
      await thenDo(db)
    })
  const fail = () => Promise.reject(new Error('Failed'))
  const only = (...ids) => ({ notes: ids, events: ids, logged: ids })

  it('keeps an event that is already done when its savepoint and its transaction roll back', async () => {
    const payAndFail = () => company.recordDoneEvent(noteAdded('paid')).then(fail)
    await expect(addNote('a', () => addNote('b', payAndFail))).rejects.toThrow('Failed')
    expect(await stored()).toEqual({ notes: [], events: ['paid'], logged: ['paid'] })
  })

  it.each([
    ['throws', fail],
    ['swallows a statement’s error', (db) => insert(db, null).catch(() => {})],
  ])('keeps a nested call with its event, while a sibling beside it %s', async (_, misbehave) => {
    const results = await company.transact(() =>
      Promise.allSettled([addNote('a'), addNote('bad', misbehave), addNote('b')]),
    )
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled'])
    expect(await stored()).toEqual(only('a', 'b'))
  })

  it('keeps the caller’s own statement, which it sent while a nested call was failing', async () => {
    await company.transact(async (db) => {
      const failing = addNote('bad', () => sleep(20).then(fail)).catch(() => {})
      await sleep(5)
      await Promise.all([insert(db, 'a'), company.recordEvent(noteAdded('a')), failing])
    })
    expect(await stored()).toEqual(only('a'))
  })

  it('commits only once a nested call that nobody awaits has ended', async () => {
    await company.transact(async () => void addNote('a', () => sleep(20)))
    expect(await stored()).toEqual(only('a'))
  })

  it('rejects a redirect that follows a change or an event, and passes on one that follows only reads', async () => {
    await company.transact((db) => insert(db, 'kept'))
    const redirect = Object.assign(new Error('NEXT_REDIRECT'), {
      digest: 'NEXT_REDIRECT;replace;/list;307;',
    })
    const redirectAfter = (work) =>
      company.transact(async (db) => Promise.reject((await work(db), redirect))).catch((error) => error)
    for (const work of [
      (db) => insert(db, 'a'),
      () => company.recordEvent(noteAdded('a')),
      (db) => db.transaction((tx) => insert(tx, 'a')),
      (db) => db.transaction(async (tx) => Promise.reject((await insert(tx, 'a'), redirect))),
    ]) {
      expect((await redirectAfter(work)).message).toMatch(/rolled back. Move the redirect out/)
    }
    for (const text of ['select from notes for update', 'delete from notes where false']) {
      expect(await redirectAfter((db) => db.execute(sql.raw(text)))).toBe(redirect)
    }
    expect(await stored()).toEqual({ notes: ['kept'], events: [], logged: [] })
  })

  it('can read a target’s history within a transaction', async () => {
    await company.recordEvent(noteAdded('a'))
    expect(await company.transact(() => company.historyOf('a'))).toMatchObject([{ target: 'a' }])
  })

  it('passes an error on with PostgreSQL’s code, and reports no outage', async () => {
    const error = await company.transact((db) => insert(db, null)).catch((thrown) => thrown)
    expect(error.cause.code).toBe('23502')
    expect(database.failure()).toBeNull()
  })

  it('fails a transaction that swallows a statement’s error', async () => {
    const swallowing = company.transact(async (db) => {
      await insert(db, 'a')
      await insert(db, 'a').catch(() => {})
    })
    await expect(swallowing).rejects.toThrow(/rolled back|aborted/)
    expect(await stored()).toEqual({ notes: [], events: [], logged: [] })
  })

  it('fails a query whose transaction has ended', async () => {
    const { leaked } = await company.transact(async (db) => ({ leaked: db }))
    await expect(insert(leaked, 'late')).rejects.toThrow()
  })
})
