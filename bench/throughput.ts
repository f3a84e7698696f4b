import { POSTGRES_URL } from '../test/support/postgres'
import { grants, serveFilled } from './fill'
import { alternate, compare, show, target } from './measure'
import { createLoad, serveApp, serveBaseline, tokensFor } from './setup'

const [PLAIN, JOSE] = ['pass-through middleware', 'jose in middleware and handler']

function round({ url }, tokens, path = '/api/me', amount = 400) {
  const load = createLoad(url + path, tokens)
  return () => load(amount)
}

export async function run() {
  const app = await serveApp()
  const [repeated, fresh] = [tokensFor(100), tokensFor(5000, 100)]
  const BASELINE_JSON = await (
    await fetch(`${app.url}/api/me`, { headers: { 'x-goog-iap-jwt-assertion': repeated[0] } })
  ).text()
  const [plain, jose] = [
    await serveBaseline({ BASELINE_JSON }),
    await serveBaseline({ BASELINE_JSON, BASELINE: 'jose' }),
  ]

  // A server for each contestant, so that none is warmer than another.
  const second = await serveApp()
  const rates = await alternate(
    41,
    {
      'repeated tokens': round(app, repeated),
      'new tokens': round(second, fresh),
      [PLAIN]: round(plain, repeated),
      [JOSE]: round(jose, fresh),
    },
    15,
  )
  show('/api/me', 'a second', rates.medians)
  target('repeated tokens against pass-through', rates.ratio('repeated tokens', PLAIN), {
    atLeast: 0.85,
    floor: 0.75,
  })
  target('new tokens against pass-through', rates.ratio('new tokens', PLAIN), { atLeast: 0.92, floor: 0.65 })
  compare('repeated tokens against jose twice', rates.ratio('repeated tokens', JOSE))
  compare('new tokens against jose twice', rates.ratio('new tokens', JOSE))

  const pages = await alternate(
    11,
    {
      'the dashboard, new tokens': round(app, tokensFor(5000, 100), '/', 160),
      'the baseline’s one-line page': round(plain, tokensFor(100), '/', 160),
    },
    5,
  )
  show('Pages', 'a second', pages.medians)
  await Promise.all([app, second, plain, jose].map((server) => server.stop()))
  if (POSTGRES_URL) await withDatabase()
  else console.log('\nThe rate with a database is not measured: that needs PostgreSQL.')
}

async function withDatabase() {
  const apps = {
    'no database': await serveApp(),
    PostgreSQL: await serveFilled([]),
    'PostgreSQL, 100,000 grants': await serveFilled([grants(100_000)]),
  }
  const tokens = tokensFor(100)
  const rates = await alternate(
    41,
    Object.fromEntries(Object.entries(apps).map(([name, app]) => [name, round(app, tokens)])),
    15,
  )
  show('/api/me, repeated tokens', 'a second', rates.medians)
  for (const name of Object.keys(apps).slice(1)) {
    target(`${name}, against none`, rates.ratio(name, 'no database'), { atLeast: 0.95, floor: 0.85 })
  }
  await Promise.all(Object.values(apps).map((app) => app.stop()))
}
