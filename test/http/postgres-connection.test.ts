// What an operator sees of DATABASE_URL. The driver is tested against each kind of server without the app, in
// test/unit/store/drivers/postgres/.
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest'
import { launchApp, startApp } from '../support/app'
import { CAN_START_TLS_POSTGRES, startTlsPostgres } from '../support/tls-postgres'
import { person } from '../support/tokens'

const kim = person('kim')

it.each([
  ['has a bad escape in its password', 'postgres://u:ab%zz@127.0.0.1:1/db', /DATABASE_URL: .*write %25/],
  [
    'names a CA file that does not exist',
    'postgres://127.0.0.1:1/db?sslmode=verify-ca&sslrootcert=/none.pem',
    /DATABASE_URL: .*sslrootcert cannot be read/,
  ],
])('the app does not start if DATABASE_URL %s', async (_, DATABASE_URL, error) => {
  const app = await launchApp({ DATABASE_URL })
  expect(await app.exited).toBe(1)
  expect(app.stderr).toMatch(error)
})

describe.skipIf(!CAN_START_TLS_POSTGRES)('on a server whose certificate is for another name, the app', () => {
  let server
  beforeAll(async () => {
    server = await startTlsPostgres()
  })
  afterAll(() => server.stop())

  async function start(parameters) {
    const app = await startApp({ DATABASE_URL: server.urlWith(parameters), IAP_ADMINS: 'kim@example.com' })
    onTestFinished(() => app.stop())
    return Object.assign(app, {
      get: async (path) => (await app.request(`/api/admin/${path}`, { as: kim })).json,
    })
  }

  it('works with sslmode=require, and warns that the server is not verified', async () => {
    const app = await start('sslmode=require')
    const expiresAt = '2099-03-04T05:06:07.089Z'
    const body = { email: 'lee@example.com', role: 'viewer', reason: 'Review', expiresAt }
    const { status, json } = await app.request('/api/admin/grants', { as: kim, body })
    expect({ status, json }).toMatchObject({ status: 201, json: { expiresAt } })
    expect((await app.request('/admin', { as: person('lee') })).status).toBe(200)
    expect((await app.get('grants')).grants).toEqual([
      { ...json, warnings: undefined, warningPieces: undefined },
    ])
    expect(app.stdout).toContain('server is not verified')
  })

  it('does not connect with sslmode=verify-full, and its status says why', async () => {
    const app = await start('sslmode=verify-full&sslrootcert=DIR/ca.crt')
    expect((await app.get('grants')).code).toBe('store_unavailable')
    expect((await app.get('status')).database.failure).toMatch(/does not match/)
    expect(app.stdout).not.toContain('server is not verified')
  })
})
