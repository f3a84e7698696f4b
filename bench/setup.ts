import { cpSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import autocannon from 'autocannon'
import { findFreePort } from '../cli/util/loopback-port'
import { TOKEN_HEADER } from '../lib/iap/protocol'
import { POLICY } from '../test/support/app'
import { launch, ROOT } from '../test/support/process'
import { scratchFolder, startFake } from '../test/support/servers'
import { AUDIENCE, createKey, onCorpDevice, person } from '../test/support/tokens'
import { millisecondsOf } from './measure'

export const key = createKey()
export const asAdmin = () => ({ [TOKEN_HEADER]: key.sign(person('kim', onCorpDevice)) })
export const tokensFor = (count, people = count) =>
  Array.from({ length: count }, (_, i) =>
    key.sign(person(`person-${i % people}`, { ...onCorpDevice, azp: AUDIENCE, identity_source: 'GOOGLE' })),
  )

const keyServer = await startFake(() => [200, { keys: [key.jwk] }])
export const folder = scratchFolder()
const running = new Set()

export async function cleanUp() {
  await Promise.all([...running].map((server) => server.stop()))
  keyServer.close()
  folder.remove()
}

/** Starts a server, and returns as soon as `path` has been served in full. */
export async function serve(program, args, env = {}, path = '/') {
  const port = await findFreePort()
  const [url, headers] = [`http://127.0.0.1:${port}`, asAdmin()]
  const settings = {
    PORT: String(port),
    HOST: '127.0.0.1',
    HOSTNAME: '127.0.0.1',
    IAP_AUDIENCE: AUDIENCE,
    IAP_POLICY_FILE: folder.write('policy.yaml', POLICY),
    IAP_KEYS_URL: keyServer.url,
    IAP_GROUPS_URL: keyServer.url,
    GCE_METADATA_HOST: keyServer.host,
  }
  const started = performance.now()
  const server = launch(program, args, { env: { ...settings, ...env } })
  running.add(server)
  server.exited.then(() => running.delete(server))
  while (running.has(server)) {
    const response = await fetch(url + path, { headers }).catch(() => null)
    const body = await response?.text()
    if (response?.ok) return Object.assign(server, { url, body, startMs: performance.now() - started })
    await new Promise((resolve) => setTimeout(resolve, 10))
  }
  throw new Error(`The server ended:\n${server.stdout}${server.stderr}`)
}

const START = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'))
  .scripts.start.replace('exec node ', '')
  .split(' ')
export const serveBuild = (root, env) =>
  serve(process.execPath, [...START.slice(0, -1), join(root, START.at(-1))], env)
export const serveApp = (env, path) => serve(process.execPath, START, env, path)

const BASELINE = join(ROOT, 'bench', 'baseline')
const STANDALONE = join(BASELINE, '.next', 'standalone', 'bench', 'baseline')
let built

export async function serveBaseline(env) {
  await (built ??= buildBaseline())
  // The app's two V8 settings: one from its command line, and one that server.ts makes.
  return serve(
    process.execPath,
    [...START.slice(0, -1), '--heap-growing-percent=50', join(STANDALONE, 'server.js')],
    env,
  )
}

async function buildBaseline() {
  const build = launch(process.execPath, ['node_modules/next/dist/bin/next', 'build', BASELINE])
  if ((await build.exited) !== 0) throw new Error(build.stdout + build.stderr)
  cpSync(join(BASELINE, '.next', 'static'), join(STANDALONE, '.next', 'static'), { recursive: true })
}

/** Sends `amount` requests over 16 connections, taking the tokens in turn. Fails unless all get 200. */
export function createLoad(url, tokens) {
  let sent = 0
  const setupRequest = (request) => ({
    ...request,
    headers: { [TOKEN_HEADER]: tokens[sent++ % tokens.length] },
  })
  return async (amount) => {
    const start = performance.now()
    let end
    const result = await autocannon({
      url,
      amount,
      connections: 16,
      sampleInt: 50,
      requests: [{ setupRequest }],
    }).on('response', () => (end = performance.now()))
    if (result['2xx'] !== amount) throw new Error(`${amount - result['2xx']} requests to ${url} failed.`)
    return (amount * 1000) / (end - start)
  }
}

/** Milliseconds for one request, to the end of its answer. Fails unless that is a success. */
export function timeRequest(url, init = {}) {
  const headers = init.headers ?? asAdmin()
  return millisecondsOf(async () => {
    const response = await fetch(url, { ...init, headers })
    if (!response.ok) throw new Error(await response.text())
    await response.arrayBuffer()
  })
}

/** A contestant: the mean of some requests, one after the other. */
export const timing = (url, count, init) => async () => {
  let total = 0
  for (let i = 0; i < count; i++) total += await timeRequest(url, init)
  return total / count
}
