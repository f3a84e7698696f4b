import { randomUUID } from 'node:crypto'
import { sql } from 'drizzle-orm'
import { describe, expect, it, onTestFinished } from 'vitest'
import { openPostgres } from '@/lib/store/drivers/postgres/driver'
import { PRIORITY_LIMITS } from '@/lib/store/drivers/postgres/pool'
import { parsePostgresUrl } from '@/lib/store/drivers/postgres/url'
import { POSTGRES_URL, query } from '../../../../support/postgres'

/** To PostgreSQL, a limit of -1 means none. */
async function setUp({ serverLimit = -1, size } = {}) {
  const username = `user_${randomUUID().slice(0, 8)}`
  await query(POSTGRES_URL, `create user ${username} password 'secret' connection limit ${serverLimit}`)
  const url = Object.assign(new URL(POSTGRES_URL), { username, password: 'secret' }).href
  const driver = openPostgres(parsePostgresUrl(url, {}), size)
  onTestFinished(driver.close)
  const counting = sql`select count(*)::int from pg_stat_activity where usename = current_user`
  const count = (priority) =>
    driver.transact(priority, async (db) => (await db.execute(counting)).rows[0].count)

  /** Starts work that keeps its connection until it is released. */
  function hold(priorities) {
    let release
    const released = new Promise((resolve) => (release = resolve))
    const held = { started: 0, release: () => (release(), Promise.all(all)) }
    const all = priorities.map((priority) => driver.transact(priority, () => (held.started++, released)))
    return held
  }
  return { count, hold }
}

describe.skipIf(!POSTGRES_URL)('the pool', () => {
  it.each([
    ['3 connections when the server allows 3', { serverLimit: 3, most: 3 }],
    ['1 connection when the server allows 1', { serverLimit: 1, most: 1 }],
    ['2 connections when its size is 2', { size: 2, most: 2 }],
    ['7 connections by default', { most: 7 }],
  ])('does all its work on %s', async (_, { most, ...limits }) => {
    const { count } = await setUp(limits)
    const counts = await Promise.all(
      Array(20).fill(['read', 'company', 'write', 'role_check']).flat().map(count),
    )
    expect(Math.max(...counts)).toBeLessThanOrEqual(most)
  })

  it.each([
    [
      '2 connections when the server allows 3, and still serves role checks',
      { serverLimit: 3, taken: 2, priorities: ['role_check'] },
    ],
    [
      '1 connection when its size is 2, and still serves role checks',
      { size: 2, taken: 1, priorities: ['role_check'] },
    ],
    [
      '5 connections by default, and still serves role checks and writes',
      { taken: 5, priorities: ['role_check', 'write'] },
    ],
  ])('lets lists take %s', async (_, { taken, priorities, ...limits }) => {
    const { count, hold } = await setUp(limits)
    const lists = hold(Array(5).fill(['read', 'company']).flat())
    await expect.poll(() => lists.started).toBe(taken)
    for (const priority of priorities) await count(priority)
    expect(lists.started).toBe(taken)
    expect(await lists.release()).toHaveLength(10)
  })

  it('does not count the time in which its own process was busy against the server', async () => {
    const { count } = await setUp()
    const counting = count('write')
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PRIORITY_LIMITS.write.patienceMs + 100)
    expect(await counting).toBeGreaterThan(0)
  })
})
