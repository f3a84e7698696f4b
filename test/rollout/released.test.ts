// `npm run test:rollout` builds each release from git into .forks/, and runs these tests.
import { join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'
import { isReleaseBuilt, releaseFolder, RELEASES } from '../../scripts/project-copies.js'
import { startApp } from '../support/app'
import { copyEmptyPglite } from '../support/pglite'
import { createPostgresDatabase, POSTGRES_URL, query } from '../support/postgres'
import { scratchFolder } from '../support/servers'
import { onCorpDevice, person, workforce } from '../support/tokens'

// These tests fail, and are never skipped, when something that they need is missing.
const unbuilt = RELEASES.filter((commit) => !isReleaseBuilt(commit))
if (unbuilt.length > 0) throw new Error(`Not built: ${unbuilt.join(', ')}. Run: npm run test:rollout`)
if (!POSTGRES_URL) throw new Error('The rollout tests need PostgreSQL. Run: apt-get install postgresql')

const [kim, lee, sam] = ['kim', 'lee', 'sam'].map((name) => person(name))
const POLICY = 'version: 1\nroles:\n  auditor:\n    request: { allow: [{ domain: example.com }] }'
/** A release cannot read the keys that were added after it, so it gets its own demo policy. */
const RELEASED_POLICY = join(releaseFolder(RELEASES.at(-1)), 'policy.demo.yaml')

const get = async (app, path) => (await app.request(`/api/admin/${path}`, { as: kim })).json
const grant = (app, email) =>
  app.request('/api/admin/grants', {
    as: kim,
    body: { email, role: 'viewer', reason: 'Zoë 李', expiresAt: '2099-03-04T00:00:00Z' },
  })

/** Creates a database, and returns a function that starts the 'released' or the 'current' app on it. */
async function setUp(kind, dir) {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const env = {
    DATABASE_URL:
      kind === 'pglite' ? `pglite:${copyEmptyPglite(folder.path + '/data')}` : await createPostgresDatabase(),
    IAP_ADMINS: 'kim@example.com',
  }
  return async (release) => {
    const app = await (release === 'released'
      ? startApp(env, { dir })
      : startApp({ ...env, IAP_POLICY_FILE: folder.write('policy.yaml', POLICY) }))
    onTestFinished(() => app.stop())
    await expect.poll(() => get(app, 'grants')).toHaveProperty('grants')
    return app
  }
}

describe.each(RELEASES)('the release %s', (commit) => {
  const dir = join(releaseFolder(commit), 'dist', 'app')

  it.each(['pglite', 'postgres'])(
    'keeps all its data in %s through an upgrade to the current code, and through a rollback',
    async (kind) => {
      const start = await setUp(kind, dir)
      const readAll = (app) =>
        Promise.all(
          [
            'grants',
            'audit?person=kim@example.com',
            'audit/days?action=grant.created',
            'people?q=opaque',
          ].map((path) => get(app, path)),
        )
      const released = await start('released')
      await released.roles(workforce('staff', 'noor'))
      await grant(released, 'lee@example.com')
      await released.request(`/api/admin/grants/${(await grant(released, 'sam@example.com')).json.id}`, {
        as: kim,
        method: 'DELETE',
      })
      await expect.poll(async () => (await get(released, 'people')).people).toHaveLength(2)
      await released.roles(person('ivy'))
      await expect.poll(async () => (await get(released, 'people')).people).toHaveLength(3)
      const before = await readAll(released)
      const [ivysVisit] = (await get(released, 'audit?person=ivy@example.com')).events
      await released.stop()

      const current = await start('current')
      expect(await readAll(current)).toMatchObject(before)
      // The first two releases kept no history of emails, and stored no policy hash with an event.
      await current.roles(person('ivy', { email: 'renamed@example.com' }))
      await expect
        .poll(async () => (await get(current, 'audit?person=renamed@example.com')).events)
        .toMatchObject([{ actor: 'ivy@example.com', policy: ivysVisit.policy ?? null, grantIds: [] }])
      expect(await current.roles(lee)).toEqual(['viewer'])
      expect(await current.roles(sam)).toEqual([])
      expect((await current.request('/api/admin/review', { as: kim })).body).toContain('lee@example.com')
      const { json } = await current.request('/api/requests', {
        as: sam,
        body: { role: 'auditor', reason: 'Review', minutes: 60 },
      })
      await current.request(`/api/requests/${json.id}/approve`, { as: kim, method: 'POST' })
      await current.stop()

      const rolledBack = await start('released')
      expect(await rolledBack.roles(sam)).toEqual(['auditor', 'viewer'])
      expect((await grant(rolledBack, 'ana@example.com')).status).toBe(201)
      expect((await get(rolledBack, 'audit')).events.map(({ action }) => action)).toContain(
        'request.approved',
      )
    },
  )

  it('runs beside the current code, and each sees the other’s grants and revocations', async () => {
    const start = await setUp('postgres', dir)
    const apps = [await start('released'), await start('current')]
    for (const [one, other] of [apps, apps.toReversed()]) {
      const { json } = await grant(one, 'lee@example.com')
      await expect.poll(() => other.roles(lee)).toEqual(['viewer'])
      await one.request(`/api/admin/grants/${json.id}`, { as: kim, method: 'DELETE' })
      await expect.poll(() => other.roles(lee)).toEqual([])
    }
  })
})

it('an upgrade from the latest release keeps the policy’s hash, and records no change, with nested groups too', async () => {
  const env = {
    DATABASE_URL: await createPostgresDatabase(),
    IAP_POLICY_FILE: RELEASED_POLICY,
    IAP_GROUPS: 'nested',
  }
  const hashes = []
  for (const dir of [join(releaseFolder(RELEASES.at(-1)), 'dist', 'app'), undefined]) {
    const app = await startApp(env, { dir })
    onTestFinished(() => app.stop())
    hashes.push((await app.printed(/has the hash (\w+)/))[1])
    if (dir) await app.printed(/Audit: iap:policy.changed/)
  }
  expect(hashes[1]).toBe(hashes[0])
  expect((await query(env.DATABASE_URL, 'select from iap_admin_policies')).rowCount).toBe(1)
})

it('the latest release and the current code read each other’s completed reviews, and see no change', async () => {
  const env = { DATABASE_URL: await createPostgresDatabase(), IAP_POLICY_FILE: RELEASED_POLICY }
  const as = person('kim', onCorpDevice)
  const readCurrent = async (app) => (await app.request('/api/admin/reviews/current', { as })).json
  const released = await startApp(env, { dir: join(releaseFolder(RELEASES.at(-1)), 'dist', 'app') })
  onTestFinished(() => released.stop())
  for (const visitor of [as, sam, lee, workforce('partners', 'ravi')]) await released.roles(visitor)
  await released.request('/api/admin/grants', {
    as,
    body: { email: 'new@example.com', role: 'admin', reason: 'Why' },
  })
  const { version, count } = await readCurrent(released)
  expect((await released.request('/api/admin/reviews', { as, body: { version } })).status).toBe(201)

  const current = await startApp(env)
  onTestFinished(() => current.stop())
  expect(await readCurrent(current)).toMatchObject({ added: [], removed: [], changed: [] })

  const listCompleted = async () => (await released.request('/api/admin/reviews', { as })).json.reviews
  const open = (await current.request('/api/admin/reviews/open', { as, body: {} })).json
  expect(await listCompleted()).toMatchObject([{ count }])
  await current.request('/api/admin/reviews', { as, body: { openId: open.id } })
  expect(await listCompleted()).toMatchObject([{ id: open.id, count: open.count }, { count }])
  for (const path of [`/admin/review?review=${open.id}`, `/api/admin/reviews/${open.id}`]) {
    expect((await released.request(path, { as })).body).toContain('new@example.com')
  }
})

// The first of these releases records no return, and the second does.
it.each(['30e313d', '5f04934'])(
  'whom %s offboarded is flagged after an upgrade, and no return is announced twice',
  async (commit) => {
    const start = await setUp('postgres', join(releaseFolder(commit), 'dist', 'app'))
    const offboard = (app, { email }) =>
      app.request('/api/admin/person/offboard', { as: kim, body: { name: email, reason: 'Left' } })
    const isOffboarded = async (app, { sub }) =>
      (await get(app, `person?name=${sub}`)).accounts[0]?.isOffboarded
    const returnedPeople = async (app) =>
      (await get(app, 'audit?action=iap:person.returned')).events?.map(({ actor }) => actor) ?? []
    const released = await start('released')
    for (const as of [lee, sam]) {
      await released.roles(as)
      await expect.poll(() => isOffboarded(released, as)).toBe(false)
      await offboard(released, as)
      await grant(released, as.email)
    }
    await expect.poll(() => released.roles(sam).then(() => isOffboarded(released, sam))).toBe(false)
    const announcedBefore = await returnedPeople(released)

    const current = await start('current')
    const flagsOf = async ({ sub }) => (await get(current, `person?name=${sub}`)).accounts[0].uses[0].flags
    expect({ lee: await flagsOf(lee), sam: await flagsOf(sam) }).toEqual({
      lee: ['offboarded'],
      sam: ['returned'],
    })
    for (const as of [sam, lee]) await current.roles(as)
    await expect.poll(() => returnedPeople(current)).toEqual([lee.email, ...announcedBefore])

    // The current code learns of an offboarding by the release at once, although it has just stored a visit.
    await offboard(released, lee)
    await expect
      .poll(() => current.roles(lee).then(() => returnedPeople(current)))
      .toEqual([lee.email, lee.email, ...announcedBefore])
  },
)
