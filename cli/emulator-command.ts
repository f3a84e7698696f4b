import { validateAudience } from '../lib/audience/validate'
import { isLoopback } from '../lib/server/runtime/env'
import { startEmulator } from './emulator/emulator'
import { CommandError } from './util/command-error'

/** Runs the local IAP in front of any app on this machine. */
export async function runEmulator(port: number, upstreamUrl = '', audience?: string): Promise<void> {
  const upstream = URL.parse(upstreamUrl)
  if (upstream?.protocol !== 'http:' || !isLoopback(upstream) || upstream.pathname !== '/') {
    throw new CommandError('Pass the app’s loopback origin, for example: --upstream http://127.0.0.1:3000', 2)
  }
  if (port === Number(upstream.port || 80)) {
    throw new CommandError(
      `The app already uses port ${port}. Choose another port for the local IAP with --port.`,
      2,
    )
  }
  const audienceError = audience === undefined ? null : validateAudience(audience)
  if (audienceError) throw new CommandError(`--audience: ${audienceError}`, 2)

  const { url, settings } = await startEmulator({ port, upstream, audience })
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(0))
  console.log(`The local IAP is at ${url}, in front of ${upstream.origin}. Start the app with:\n`)
  for (const [name, value] of Object.entries(settings)) console.log(`  ${name}=${value}`)
  console.log(`\nThe keys are also at ${url}/_iap/public_key, as PEM. Press Ctrl-C to stop.`)
}
