// Cloud Run gives an instance no CPU between requests, and then stops it. SIGSTOP stands in for the first.
import { once } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { describe, it } from 'vitest'
import { startApp } from '../support/app'
import { startChat } from '../support/chat'
import { MOVABLE_CLOCK, skipFiveSeconds } from '../support/clock'
import { createPostgresDatabase, POSTGRES_URL, query, startRelay } from '../support/postgres'
import { createKey, person } from '../support/tokens'

async function start(t, env, options) {
  const app = await startApp({ IAP_ADMINS: 'kim@example.com', ...env }, options)
  t.onTestFinished(() => app.stop('SIGKILL'))
  return app
}

/** Kills the app 2 s after SIGTERM. The timer is in the app, so it keeps its order with the app's own timers. */
const KILL_PRELOAD = `process.on('SIGTERM', () => setTimeout(() => process.kill(process.pid, 'SIGKILL'), 2000))`
const APP_ENGINE = {
  GAE_APPLICATION: 'e~demo',
  NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(KILL_PRELOAD)}`,
}

const storedEvents = async (url) =>
  (await query(url, "select action || ' ' || actor as line from audit_events order by 1")).rows.map(
    ({ line }) => line,
  )

it.concurrent('a refresh of the keys survives a pause that is longer than its time limit', async (t) => {
  const [key, next] = [createKey(), createKey('next')]
  const keysAnswer = () => [200, { keys: [key.jwk] }, { 'cache-control': 'max-age=1' }]
  const app = await start(t, MOVABLE_CLOCK, { key, keysAnswer })
  let release
  const released = new Promise((resolve) => (release = resolve))
  app.keys.answer = () => released.then(() => [200, { keys: [next.jwk] }])
  await skipFiveSeconds(app)
  t.expect((await app.request('/nowhere', { token: key.sign({ exp: 1 }) })).code).toBe('expired')

  process.kill(app.pid, 'SIGSTOP')
  await sleep(3500)
  process.kill(app.pid, 'SIGCONT')
  await app.request('/healthz')
  release()
  await t.expect
    .poll(async () => (await app.request('/api/me', { as: person('kim') })).code)
    .toBe('unknown_key')
  t.expect(app.stdout).not.toContain('could not be loaded')
  t.expect(app.keys.requests).toHaveLength(2)
})

describe.skipIf(!POSTGRES_URL).concurrent('with PostgreSQL', () => {
  it('a deployment that nobody visits records its policy, and sends the notification', async (t) => {
    const chat = await startChat('slack')
    t.onTestFinished(chat.close)
    const env = { DATABASE_URL: await createPostgresDatabase(), IAP_NOTIFY_URL: chat.url }
    await (await start(t, env)).stop('SIGKILL')
    await (await start(t, { ...env, IAP_ADMINS: 'kim@example.com,new@example.com' })).stop('SIGKILL')
    t.expect(await storedEvents(env.DATABASE_URL)).toEqual(Array(2).fill('iap:policy.changed deployment'))
    t.expect(chat.messages).toEqual([t.expect.stringMatching(/widens access.*new@example.com/s)])
  })

  async function startInOutageWithTwoVisits(t) {
    const url = await createPostgresDatabase()
    const relay = await startRelay(url, 'down')
    t.onTestFinished(relay.close)
    const app = await start(t, { DATABASE_URL: relay.url })
    await Promise.all(['ana', 'lee'].map((name) => app.roles(person(name))))
    return { app, relay, url }
  }

  it('the shutdown stores what an outage held back, even if no request has found that it is over', async (t) => {
    const { app, relay, url } = await startInOutageWithTwoVisits(t)
    // By then the last attempt that a request started has failed.
    await sleep(2500)
    relay.set('up')
    await app.request('/healthz')
    t.expect(await app.stop('SIGTERM')).toBe(0)
    t.expect(await storedEvents(url)).toEqual([
      'iap:policy.changed deployment',
      'person.seen ana@example.com',
      'person.seen lee@example.com',
    ])
    t.expect(app.stdout).not.toMatch(/writes_dropped|policy_not_recorded/)
  })

  it('on App Engine, the shutdown logs what it drops in time, although a request and the database hang', async (t) => {
    const relay = await startRelay(await createPostgresDatabase())
    t.onTestFinished(relay.close)
    const app = await start(t, { ...APP_ENGINE, DATABASE_URL: relay.url })
    relay.set('hang')
    await app.roles(person('ana'))
    const headers = { expect: '100-continue', 'content-length': '15' }
    const { outgoing, answer } = app.open('/api/admin/explain', {
      as: person('kim'),
      method: 'POST',
      headers,
    })
    const cutOff = answer.catch((error) => error.code)
    await once(outgoing, 'continue')
    t.expect(await app.stop('SIGTERM')).toBe(0)
    t.expect(await cutOff).toBe('ECONNRESET')
    t.expect(app.logs().filter(({ code }) => code === 'writes_dropped')).toMatchObject([
      { events: t.expect.arrayContaining([t.expect.objectContaining({ actor: 'ana@example.com' })]) },
    ])
  })

  it('a shutdown during an outage logs what it has to drop', async (t) => {
    const { app } = await startInOutageWithTwoVisits(t)
    t.expect(await app.stop('SIGTERM')).toBe(0)
    const linesWith = (code) => app.logs().filter((line) => line.code === code)
    const event = { action: 'person.seen', actor: t.expect.stringMatching(/^(ana|lee)@example.com$/) }
    t.expect(linesWith('writes_dropped')).toMatchObject([
      { severity: 'ERROR', eventCount: 2, visitCount: 2, events: [event, event] },
    ])
    t.expect(linesWith('policy_not_recorded')).toHaveLength(1)
  })
})
