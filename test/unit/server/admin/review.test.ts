// The review's rows and changes, from the real store. The routes are tested over HTTP.
import { afterAll, beforeEach, expect, it } from 'vitest'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'
import { compareRows } from '@/lib/server/admin/review/compare'
import { copyCurrentRows } from '@/lib/server/admin/review/copy-rows'
import { readCurrentRows } from '@/lib/server/admin/review/reviews'
import { CORP_DEVICE } from '../../../support/tokens'
import {
  clock,
  describeOnEachDatabase,
  execute,
  grantToLee,
  lee,
  selectColumn,
  store,
} from '../../store/fixtures'
import { admin, deploy, useStoreClock } from './runtime'

const HOUR_MS = 3_600_000
const DAY_MS = 24 * HOUR_MS
const LEE = '{ email: lee@example.com }'
const ON_DEVICE = `accessLevel: ${CORP_DEVICE}`

let activity
const usePolicy = (roles, more = '') =>
  ({ activity } = deploy(parsePolicy(`version: 1\nroles: { ${roles} }\n${more}`)))
const grant = (hours) =>
  store.grant(
    grantToLee({ role: 'ops', expiresAt: hours ? new Date(clock.now + hours * HOUR_MS) : null }),
    admin,
  )
const offboard = () => store.offboard({ name: lee.email, reason: 'Left' }, admin)
const readLeesRow = async () =>
  [...(await readCurrentRows())].find(({ role, person }) => role === 'ops' && person === lee.email)

async function visit(afterMs = 61_000) {
  clock.now += afterMs
  await activity.recordVisit(lee, { groups: [], failure: null })
  await store.writeBuffer.close(new Promise(() => undefined))
}

async function compareAfter(change) {
  const before = await readCurrentRows()
  clock.now += 1000
  await change()
  return compareRows(before, await readCurrentRows())
}

afterAll(() => delete globalThis.iapAdminRuntime)

describeOnEachDatabase('the review', () => {
  beforeEach(useStoreClock)

  it.each([
    [
      'a grant joins a rule that needs a device',
      `ops: { allow: [{ email: lee@example.com, ${ON_DEVICE} }] }`,
      null,
      () => grant(),
      'fewer conditions',
    ],
    [
      'a permanent grant replaces a short one',
      'ops: {}',
      () => grant(1),
      async ({ id }) => (await store.revoke(id, admin), grant()),
      'for longer',
    ],
    [
      'a role loses its require',
      `ops: { allow: [${LEE}], require: { ${ON_DEVICE} } }`,
      null,
      () => usePolicy(`ops: { allow: [${LEE}] }`),
      'fewer conditions',
    ],
    ['the role of a grant is added', '', () => grant(), () => usePolicy('ops: {}'), 'come into effect'],
  ])('lists a row as widened when %s', async (_, roles, setUp, change, words) => {
    usePolicy(roles)
    await visit()
    const made = await setUp?.()
    expect(await compareAfter(() => change(made))).toMatchObject({
      added: [],
      removed: [],
      changed: [{ row: { role: 'ops' }, widens: true, message: expect.stringContaining(words) }],
    })
  })

  it.each([
    ['revoked', ({ id }) => store.revoke(id, admin)],
    ['expired', () => (clock.now += HOUR_MS)],
    ['offboarded', offboard],
  ])('says that a removed row was %s', async (cause, end) => {
    usePolicy('ops: {}')
    const made = await grant(1)
    expect((await compareAfter(() => end(made))).removed).toMatchObject([{ role: 'ops', cause }])
  })

  it('names a grant behind a rule, and has a row for the grant of somebody who is denied', async () => {
    usePolicy(`ops: { allow: [${LEE}] }`)
    await visit()
    const { id, createdAt } = await grant(1)
    const grants = [{ id, createdAt, reason: 'Review' }]
    expect(await readLeesRow()).toMatchObject({
      expires: null,
      grants,
      why: expect.stringMatching(/rule.*grant/is),
    })
    usePolicy('ops: {}', `deny: [${LEE}]`)
    expect(await readLeesRow()).toMatchObject({ flags: ['no_effect'], grants })
  })

  it('flags a leaver who has returned until somebody grants them a role, whatever is signed off', async () => {
    usePolicy(`ops: { allow: [${LEE}] }`)
    await visit()
    clock.now += 1000
    await offboard()
    await visit()
    await store.reviews.complete(await copyCurrentRows(), null, admin)
    expect((await readLeesRow()).flags).toEqual(['returned'])
    clock.now += 1000
    await store.grant(grantToLee(), admin)
    expect((await readLeesRow()).flags).toEqual([])
  })

  it.each([
    ['rule', `ops: { allow: [${LEE}] }`, () => undefined],
    ['grant', 'ops: {}', () => grant()],
  ])(
    'flags a role from a %s as unused after 90 days in which it was held, and use was recorded',
    async (_, roles, give) => {
      const recordSince = (ms) =>
        execute(`update iap_admin_use_recording set since = '${new Date(ms).toISOString()}'`)
      const flagsAfter = async (days) => (await visit(days * DAY_MS), (await readLeesRow()).flags)
      await recordSince(0)
      usePolicy('ops: {}')
      await visit()
      usePolicy(roles)
      await visit(100 * DAY_MS)
      await give()
      expect([await flagsAfter(89), await flagsAfter(2)]).toEqual([[], ['unused']])

      await recordSince(clock.now - 89 * DAY_MS)
      expect(await flagsAfter(0)).toEqual([])
      await recordSince(0)
      const usedAt = new Date(clock.now).toISOString()
      activity.recordRoleUse(lee, 'ops')
      clock.now += 1000
      activity.recordRoleUse(lee, 'ops')
      expect(await selectColumn('select roles_used_at from people')).toEqual([null])
      expect(await readLeesRow()).toMatchObject({ flags: [], lastUsed: usedAt })
      expect([await flagsAfter(89), await flagsAfter(2)]).toEqual([[], ['unused']])
    },
  )

  it('keeps one review open when two are started at once, and signs it once', async () => {
    usePolicy(`ops: { allow: [${LEE}] }`)
    const newCopy = await copyCurrentRows()
    const starts = await Promise.all([1, 2].map(() => store.reviews.start(newCopy, admin)))
    const openId = starts[0].review.id
    const signings = await Promise.all([1, 2].map(() => store.reviews.complete({ openId }, null, admin)))
    for (const outcomes of [starts, signings]) {
      expect(outcomes.map(({ review, isNew }) => [review.id, isNew]).sort()).toEqual([
        [openId, false],
        [openId, true],
      ])
    }
    expect(await store.reviews.getOpen()).toBeNull()
  })
})
