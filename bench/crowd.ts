import { setTimeout as sleep } from 'node:timers/promises'
import { TOKEN_HEADER } from '../lib/iap/protocol'
import { query, startRelay } from '../test/support/postgres'
import { person } from '../test/support/tokens'
import { grants, serveFilled } from './fill'
import { compare, megabytesOf, target } from './measure'
import { key, serveApp } from './setup'

export const needsPostgres = true

/** Each needs their grant, and meets an instance that has only just started. */
export async function run() {
  for (const count of [1000, 100_000]) {
    const filler = await serveFilled([grants(count)])
    await filler.stop()
    const relay = Object.assign(await startRelay(filler.databaseUrl), { roundTripMs: 15 })
    const tokens = Array.from({ length: 1000 }, (_, i) => key.sign(person(`p${i + 1}`)))
    const app = await serveApp({ DATABASE_URL: relay.url }, '/healthz')

    const [start, statuses] = [performance.now(), []]
    async function visit() {
      for (let token; (token = tokens.pop());) {
        const response = await fetch(`${app.url}/api/admin/explain`, {
          method: 'POST',
          headers: { [TOKEN_HEADER]: token },
          body: '{"identity":{}}',
        })
        await response.arrayBuffer()
        statuses.push(response.status)
      }
    }
    await Promise.all(Array.from({ length: 500 }, visit))
    console.log(
      `\n1,000 first visits, 500 at once, with ${count.toLocaleString('en')} grants in a database 15 ms away`,
    )
    compare('seconds', (performance.now() - start) / 1000)
    compare('the server’s peak, in MB', megabytesOf(app.pid, 'VmHWM'))
    target('served', statuses.filter((status) => status === 200).length, { atLeast: 1000 })
    await sleep(3000)
    target(
      'visits stored',
      (await query(filler.databaseUrl, "select from people where actor like 'p%'")).rowCount,
      { atLeast: 1000 },
    )
    await app.stop()
    relay.close()
  }
}
