// The production server. The build puts it beside Next's standalone output, as dist/app/server.js.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { Server } from 'node:http'
import Module from 'node:module'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { createHttpServer } from './lib/server/http/node-server'
import { readListenAddress } from './lib/server/runtime/env'
import { captureConsoleErrors } from './lib/server/startup/capture-console-errors'
import { rootCauseMessage } from './lib/util/error-cause'

// App Engine kills the process 2 s after SIGTERM, and Cloud Run after 10 s. These limits count from the signal.
const APP_ENGINE_LIMITS = { requestsMs: 750, dueWorkMs: 1500, exitMs: 1800 }
const DEFAULT_LIMITS = { requestsMs: 8000, dueWorkMs: 9500, exitMs: 9800 }

// By default V8 lets the heap grow to four times its live size, which under load exceeds App Engine's
// smallest instance. The related flag --max-semi-space-size works only on the command line.
setFlagsFromString('--heap-growing-percent=50')

const dir = import.meta.dirname

// The build fills the compile cache, so a read-only image also starts faster. Node 20 has no such cache.
const { enableCompileCache } = Module as { enableCompileCache?: (options: unknown) => unknown }
if (parseInt(process.versions.node) >= 24) {
  enableCompileCache?.({ directory: join(dir, 'compile-cache'), portable: true })
}

const { host, port } = readListenAddress(process.env)

// This repeats the set-up of Next's standalone server. That server is not used, because it offers no way to
// limit a request.
const manifest = readFileSync(join(dir, '.next', 'required-server-files.json'), 'utf8')
const { config } = JSON.parse(manifest) as { config: object }
Object.assign(process.env, {
  NODE_ENV: 'production',
  IAP_ADMIN_POLICY_WORKER: join(dir, 'policy-worker.cjs'),
  // The build has inlined `env` into the code, and it may be too long for an environment variable.
  __NEXT_PRIVATE_STANDALONE_CONFIG: JSON.stringify({ ...config, env: {} }),
})
const { default: next } = await import('next')

captureConsoleErrors()

// Next attaches its WebSocket handler to `httpServer`. This one never listens, so the real server treats an
// upgrade request as an ordinary request, which passes through the gate.
const app = next({ dir, port: Number(port), httpServer: new Server() })
await app.prepare()
// Next does not wait for instrumentation.ts, which either builds the runtime or ends the process.
while (!globalThis.iapAdminRuntime?.isReady) await sleep(2)
const runtime = globalThis.iapAdminRuntime

const server = createHttpServer(app.getRequestHandler(), runtime)
await once(server.listen(Number(port), host), 'listening').catch((error: unknown) => {
  const isPortTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
  const message = isPortTaken
    ? `Port ${port} is taken. Set PORT to another.`
    : `Check HOST and PORT: ${rootCauseMessage(error)}`
  console.error(`iap-admin cannot start:\n  ${message}`)
  process.exit(1)
})
const bound = server.address() as AddressInfo
// After an action's redirect, Next fetches the new page itself, with the caller's token. This origin makes it
// fetch from this process, and never from the host that the request names.
const ownHost =
  bound.family === 'IPv6'
    ? `[${bound.address.replace(/^::$/, '::1')}]`
    : bound.address.replace('0.0.0.0', '127.0.0.1')
process.env.__NEXT_PRIVATE_ORIGIN = `http://${ownHost}:${bound.port}`
runtime.log.write('INFO', `Listening on ${host}:${bound.port}`)

let stopping: Promise<void> | undefined
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) {
  process.on(signal, () => {
    stopping ??= stop()
  })
}

/** Lets the running requests finish, and then stores and sends what is still waiting. */
async function stop(): Promise<void> {
  const limits = runtime.settings.platform?.name === 'app_engine' ? APP_ENGINE_LIMITS : DEFAULT_LIMITS
  setTimeout(() => process.exit(0), limits.exitMs)
  const timeUp = sleep(limits.dueWorkMs)
  await Promise.race([finishRequests(), sleep(limits.requestsMs)])
  await runtime.stop(timeUp)
  process.exit(0)
}

async function finishRequests(): Promise<void> {
  // A kept-alive connection becomes idle only once its request is answered.
  setInterval(() => server.closeIdleConnections(), 50)
  await once(server.close(), 'close')
  // This waits for the work that was passed to Next's `after()`.
  await app.close()
  // An error that Next has just printed is logged after a short delay. See capture-console-errors.ts.
  await sleep(30)
}
