import { gzipSync } from 'node:zlib'
import { alternate, show, target } from './measure'
import { asAdmin, serveApp, serveBaseline } from './setup'

export async function run() {
  const using = (start, measure) => async () => {
    const server = await start()
    const result = await measure(server)
    await server.stop()
    return result
  }

  const startMs = (server) => server.startMs
  const times = await alternate(21, {
    'iap-admin': using(serveApp, startMs),
    baseline: using(serveBaseline, startMs),
  })
  show('From start to the first page', 'ms', times.medians)
  target('against the baseline', times.ratio('iap-admin', 'baseline'), { atMost: 1.1, floor: 1.6 })

  const sizes = {
    'iap-admin': await using(serveApp, scriptKilobytes)(),
    baseline: await using(serveBaseline, scriptKilobytes)(),
  }
  show('JavaScript of the first page, gzipped', 'KB', sizes)
  target('more than the baseline', sizes['iap-admin'] - sizes.baseline, { atMost: 40 })
}

/** Every script that the page names, less the polyfills that no current browser loads. */
async function scriptKilobytes({ url, body }) {
  const paths = new Set(
    body.replace(/<script[^>]*noModule[^>]*>/gi, '').match(/\/_next\/static\/[\w/.~-]+\.js/g),
  )
  let bytes = 0
  for (const path of paths) {
    const response = await fetch(url + path, { headers: asAdmin() })
    if (!response.ok) throw new Error(`${path} gave ${response.status}.`)
    bytes += gzipSync(await response.arrayBuffer()).length
  }
  return bytes / 1000
}
