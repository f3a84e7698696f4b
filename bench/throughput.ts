import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { TOKEN_HEADER } from '../lib/iap/protocol'
import { releaseFolder } from '../scripts/project-copies.js'
import { POSTGRES_URL } from '../test/support/postgres'
import { grants, serveFilled } from './fill'
import { alternate, compare, show, target } from './measure'
import { createLoad, serveApp, serveBaseline, serveBuild, tokensFor } from './setup'

const [PLAIN, JOSE] = ['pass-through middleware', 'jose in middleware and handler']

/** Two processes of one program differ by several percent for as long as they run. */
const PROCESSES = 3
const RENEW_AFTER_MS = 300_000
/** The release with the fastest dashboard. */
const FASTEST = '30e313d'

/** Each contestant is a way to start a server, and a way to sign its tokens. Its processes take turns. */
async function race(contestants, { path = '/api/me', amount = 400, rounds = 15, warmUps = 15 } = {}) {
  const [servers, turns] = [[], {}]
  for (const [name, [start, sign]] of Object.entries(contestants)) {
    const own = []
    while (own.length < PROCESSES) own.push(await start())
    servers.push(...own)
    let [turn, signedAt, loads] = [0, -Infinity, []]
    turns[name] = () => {
      // On a slow machine a race outlasts a token.
      if (Date.now() - signedAt > RENEW_AFTER_MS) {
        const tokens = sign()
        loads = own.map(({ url }) => createLoad(url + path, tokens))
        signedAt = Date.now()
      }
      return loads[turn++ % PROCESSES](amount)
    }
  }
  const rates = await alternate(rounds * PROCESSES, turns, warmUps * PROCESSES)
  await Promise.all(servers.map((server) => server.stop()))
  return rates
}

const repeated = () => tokensFor(100)
// More than the app's cache holds.
const fresh = () => tokensFor(5000, 100)

export async function run() {
  const app = await serveApp()
  const me = await fetch(`${app.url}/api/me`, { headers: { [TOKEN_HEADER]: repeated()[0] } })
  const BASELINE_JSON = await me.text()
  await app.stop()

  const rates = await race({
    'repeated tokens': [serveApp, repeated],
    'new tokens': [serveApp, fresh],
    [PLAIN]: [() => serveBaseline({ BASELINE_JSON }), repeated],
    [JOSE]: [() => serveBaseline({ BASELINE_JSON, BASELINE: 'jose' }), fresh],
  })
  show('/api/me', 'a second', rates.medians)
  target('repeated tokens against pass-through', rates.ratio('repeated tokens', PLAIN), {
    atLeast: 0.85,
    floor: 0.75,
  })
  target('new tokens against pass-through', rates.ratio('new tokens', PLAIN), { atLeast: 0.92, floor: 0.65 })
  compare('repeated tokens against jose twice', rates.ratio('repeated tokens', JOSE))
  compare('new tokens against jose twice', rates.ratio('new tokens', JOSE))

  const hasRelease = existsSync(join(releaseFolder(FASTEST), 'dist'))
  const pages = await race(
    {
      'the dashboard, new tokens': [serveApp, fresh],
      'the baseline’s one-line page': [serveBaseline, repeated],
      ...(hasRelease && { [FASTEST]: [() => serveBuild(releaseFolder(FASTEST)), fresh] }),
    },
    { path: '/', amount: 160, rounds: 5, warmUps: 5 },
  )
  show('Pages', 'a second', pages.medians)
  if (hasRelease) {
    target(`against ${FASTEST}`, pages.ratio('the dashboard, new tokens', FASTEST), {
      atLeast: 1,
      floor: 0.8,
    })
  } else console.log(`  ${FASTEST} is not measured. First run: npm run test:rollout`)
  if (POSTGRES_URL) await withDatabase()
  else console.log('\nThe rate with a database is not measured: that needs PostgreSQL.')
}

async function withDatabase() {
  const contestants = {
    'no database': [serveApp, repeated],
    PostgreSQL: [() => serveFilled([]), repeated],
    'PostgreSQL, 100,000 grants': [() => serveFilled([grants(100_000)]), repeated],
  }
  const rates = await race(contestants)
  show('/api/me, repeated tokens', 'a second', rates.medians)
  for (const name of Object.keys(contestants).slice(1)) {
    target(`${name}, against none`, rates.ratio(name, 'no database'), { atLeast: 0.95, floor: 0.85 })
  }
}
