import { once } from 'node:events'
import { Agent } from 'node:http'
import { createServer as createHttpsServer } from 'node:https'
import { connect } from 'node:net'
import { pipeline } from 'node:stream'
import { expect, it, onTestFinished } from 'vitest'
import { findProgram } from '../../scripts/local-postgres.js'
import { APP_NODE_MAJOR, startApp } from '../support/app'
import { createCertificate } from '../support/certificates'
import { MOVABLE_CLOCK, skipFiveSeconds } from '../support/clock'
import { scratchFolder, startBrokenServer, startFake } from '../support/servers'
import { createKey, person } from '../support/tokens'

async function start(env, options) {
  const app = await startApp({ IAP_ADMINS: 'kim@example.com', ...env }, options)
  onTestFinished(() => app.stop())
  return app
}

it('the app is healthy but refuses everybody until the keys can be loaded', async () => {
  const app = await start(MOVABLE_CLOCK, { keysAnswer: () => [500, ''] })
  expect((await app.request('/healthz')).status).toBe(200)
  expect(await app.request('/access/me', { as: person('kim') })).toMatchObject({
    status: 503,
    code: 'keys_unavailable',
  })
  app.keys.answer = () => [200, { [app.key.kid]: app.key.pem }]
  await skipFiveSeconds(app)
  expect((await app.request('/access/me', { as: person('kim') })).status).toBe(200)
})

it.skipIf(!findProgram('openssl'))(
  'the keys come through HTTPS_PROXY with NODE_USE_ENV_PROXY, and without it the log names that setting',
  async () => {
    const [folder, key, proxy] = [scratchFolder(), createKey(), await startFake()]
    const broken = await startBrokenServer()
    const certificate = createCertificate(folder.path, 'keys', { host: 'IP:127.0.0.1' })
    const keys = createHttpsServer(certificate, (_, response) =>
      response.end(JSON.stringify({ keys: [key.jwk] })),
    )
    await once(keys.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => [folder.remove(), proxy.close(), broken.close(), keys.close().closeAllConnections()])
    // The app is given the URL of a broken server, so only the tunnel leads to the keys.
    proxy.server.on('connect', (_, socket) => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n')
      pipeline(socket, connect(keys.address().port, '127.0.0.1'), socket, () => {})
    })
    const env = {
      HTTPS_PROXY: proxy.url,
      NODE_EXTRA_CA_CERTS: certificate.certPath,
      IAP_KEYS_URL: `https://${broken.host}/`,
    }
    await (await start(env, { key })).printed(/could not be loaded.*NODE_USE_ENV_PROXY=1/)
    const app = await start({ ...env, NODE_USE_ENV_PROXY: '1' }, { key })
    const { status } = await app.request('/api/me', { as: person('kim') })
    // Only the later releases of Node 22 have the setting.
    expect(status).toBeOneOf(APP_NODE_MAJOR >= 24 ? [200] : APP_NODE_MAJOR < 22 ? [503] : [200, 503])
  },
)

it('the keys rotate without a restart, and a cached token of a removed key is refused', async () => {
  const app = await start(MOVABLE_CLOCK)
  const [old, next] = [app.key.sign(), createKey('next')]
  expect((await app.request('/api/me', { token: old })).status).toBe(200)
  app.keys.answer = () => [200, { keys: [next.jwk] }]
  await skipFiveSeconds(app)
  expect((await app.request('/api/me', { token: next.sign() })).status).toBe(200)
  expect((await app.request('/api/me', { token: old })).code).toBe('unknown_key')
  expect(app.keys.requests).toHaveLength(2)
})

it('“Check now” finds a failing key server while the cached keys are fresh, and cannot flood it', async () => {
  const app = await start(MOVABLE_CLOCK)
  const as = person('kim')
  const check = async () => (await app.request('/api/admin/status/check', { as, body: {} })).json
  const healthyAnswer = app.keys.answer
  app.keys.answer = () => [500, '']
  const before = (await app.request('/api/admin/status', { as })).json
  expect(before.keys).toMatchObject({ failure: null, checkedAt: expect.any(String) })
  expect((await app.request('/api/admin/status/check', { as: person('lee'), body: {} })).status).toBe(403)
  expect(app.keys.requests).toHaveLength(1)

  for (const { summary, keys } of await Promise.all(Array.from({ length: 10 }, check))) {
    expect(summary).toEqual({ state: 'failing', text: 'The signing keys cannot be refreshed.' })
    expect(Date.parse(keys.checkedAt)).toBeGreaterThan(Date.parse(before.keys.checkedAt))
  }
  expect(app.keys.requests).toHaveLength(2)

  app.keys.answer = healthyAnswer
  await skipFiveSeconds(app)
  expect((await check()).keys.failure).toBeNull()
})

it('500 unknown key ids cause few fetches and few log lines, and the lines count them all', async () => {
  const began = Date.now()
  const app = await start()
  let sent = 0
  const agent = new Agent({ keepAlive: true })
  const flood = async () => {
    while (sent < 500) {
      await app.request('/', { agent, token: app.key.sign({}, { kid: `invented-${sent++}` }) })
    }
  }
  await Promise.all(Array.from({ length: 16 }, flood))
  await app.stop()
  const seconds = (Date.now() - began) / 1000
  const lines = app.logs().filter(({ code }) => code === 'unknown_key')
  expect(app.keys.requests.length).toBeLessThanOrEqual(1 + seconds / 5)
  expect(lines.length).toBeLessThanOrEqual(41 * (1 + seconds / 10))
  expect(lines.reduce((sum, { suppressed = 1 }) => sum + suppressed, 0)).toBe(500)
})
