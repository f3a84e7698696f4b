// The production server. The build puts it beside Next's standalone output, as dist/app/server.js.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { setFlagsFromString } from 'node:v8'
import { causeOf } from './lib/cause'
import { createHttpServer } from './lib/server/gate/http'
import { createLog } from './lib/server/process/log'
import { listenAddressOf } from './lib/server/process/variables'

/** Cloud Run kills the process 10 s after SIGTERM. */
const DRAIN_LIMIT_MS = 8000

// V8 lets the heap reach four times its live size, which under load outgrows App Engine's smallest instance.
// The other half of this tuning, --max-semi-space-size, works only on the command line.
setFlagsFromString('--heap-growing-percent=150')

const dir = import.meta.dirname
const { host, port } = listenAddressOf(process.env)

// The set-up of Next's own standalone server, which offers no way to limit a request.
const manifest = readFileSync(join(dir, '.next', 'required-server-files.json'), 'utf8')
const { config } = JSON.parse(manifest) as { config: unknown }
Object.assign(process.env, {
  NODE_ENV: 'production',
  __NEXT_PRIVATE_STANDALONE_CONFIG: JSON.stringify(config),
})
const { default: next } = await import('next')

// Next attaches its WebSocket handler to `httpServer`. Given one that never listens, an upgrade request
// is an ordinary request, and so is gated.
const app = next({ dir, port: Number(port), httpServer: new Server() })
await app.prepare()
// Next does not wait for instrumentation.ts, which either builds the runtime or ends the process.
while (!globalThis.iapAdminRuntime) await sleep(2)

const server = createHttpServer(app.getRequestHandler())
await once(server.listen(Number(port), host), 'listening').catch((error: unknown) => {
  const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE'
  const problem = isTaken
    ? `Port ${port} is taken. Set PORT to another.`
    : `Check HOST and PORT: ${causeOf(error)}`
  console.error(`iap-admin cannot start:\n  ${problem}`)
  process.exit(1)
})
const log = createLog(console.log, Date.now)
log.write('INFO', `Listening on ${host}:${(server.address() as AddressInfo).port}`)

let stopping: Promise<void> | undefined
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => void (stopping ??= stop()))

/** Lets requests under way finish. */
async function stop(): Promise<void> {
  setTimeout(() => process.exit(0), DRAIN_LIMIT_MS)
  // A kept-alive connection becomes idle only once its request is answered.
  setInterval(() => server.closeIdleConnections(), 50)
  await once(server.close(), 'close')
  await globalThis.iapAdminRuntime?.stop()
  process.exit(0)
}
