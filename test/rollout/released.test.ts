// `npm test` builds each release from git into .forks/, to run it beside this one.
import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it, onTestFinished } from 'vitest'
import { startApp } from '../support/app'
import { copyEmptyPglite } from '../support/pglite'
import { createPostgresDatabase, POSTGRES_URL } from '../support/postgres'
import { ROOT } from '../support/process'
import { scratchFolder } from '../support/servers'
import { person, workforce } from '../support/tokens'

const RELEASES = ['39ee1ff', 'fea863d']
  .map((commit) => [commit, join(ROOT, '.forks', commit, 'dist', 'app')])
  .filter(([, dir]) => existsSync(dir))
const [kim, lee, sam] = ['kim', 'lee', 'sam'].map((name) => person(name))
const POLICY = 'version: 1\nroles:\n  auditor:\n    request: { allow: [{ domain: example.com }] }'

const get = async (app, path) => (await app.request(`/api/admin/${path}`, { as: kim })).json
const grant = (app, email) =>
  app.request('/api/admin/grants', {
    as: kim,
    body: { email, role: 'viewer', reason: 'Zoë 李', expiresAt: '2099-03-04T00:00:00Z' },
  })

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

it.skipIf(RELEASES.length === 0)('both releases are built', () => expect(RELEASES).toHaveLength(2))

describe.each(RELEASES)('the release %s', (_, dir) => {
  for (const kind of ['pglite', 'postgres']) {
    it.skipIf(kind === 'postgres' && !POSTGRES_URL)(
      `made a ${kind} database that opens whole here, and there again after a rollback`,
      async () => {
        const start = await setUp(kind, dir)
        const all = (app) =>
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
        const before = await all(released)
        await released.stop()

        const current = await start('current')
        expect(await all(current)).toMatchObject(before)
        // Her events are from before any release kept a person's names.
        await current.roles(person('ivy', { email: 'renamed@example.com' }))
        await expect
          .poll(async () => (await get(current, 'audit?person=renamed@example.com')).events)
          .toMatchObject([{ actor: 'ivy@example.com', policy: null, grantIds: [] }])
        expect([await current.roles(lee), await current.roles(sam)]).toEqual([['viewer'], []])
        expect((await current.request('/api/admin/review', { as: kim })).body).toContain('lee@example.com')
        const { json } = await current.request('/api/requests', {
          as: sam,
          body: { role: 'auditor', reason: 'Review', minutes: 60 },
        })
        await current.request(`/api/requests/${json.id}/approve`, { as: kim, method: 'POST' })
        await current.stop()

        const again = await start('released')
        expect([await again.roles(sam), (await grant(again, 'ana@example.com')).status]).toEqual([
          ['auditor', 'viewer'],
          201,
        ])
        expect((await get(again, 'audit')).events.map(({ action }) => action)).toContain('request.approved')
      },
    )
  }

  it.skipIf(!POSTGRES_URL)(
    'runs beside this one, and each sees the other’s grants and revocations',
    async () => {
      const start = await setUp('postgres', dir)
      const apps = [await start('released'), await start('current')]
      for (const [one, other] of [apps, apps.toReversed()]) {
        const { json } = await grant(one, 'lee@example.com')
        await expect.poll(() => other.roles(lee)).toEqual(['viewer'])
        await one.request(`/api/admin/grants/${json.id}`, { as: kim, method: 'DELETE' })
        await expect.poll(() => other.roles(lee)).toEqual([])
      }
    },
  )
})
