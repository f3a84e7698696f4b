import { parseArgs } from 'node:util'
import { isPort, readListenAddress } from '../lib/server/runtime/env'
import { rootCauseMessage } from '../lib/util/error-cause'
import { startServer, readVersion } from './installed-package'
import { CommandError } from './util/command-error'

const HELP = `Usage: iap-admin COMMAND

  demo                      Run the app behind a local IAP, with sample people
    --policy FILE             the policy to use (default: a fork's policy.yaml, or the example)
    --data FOLDER             keep the database in this folder (default: discard it)
    --port NUMBER             where to listen (default: PORT, or 8080)
  start                     Serve the app, with settings from the environment
  check-policy FILE         Validate a policy and print it in normal form
    --strict                  fail on a warning too
    --against OLD             print how it differs from the policy OLD instead
    --fail-on-widening        with --against, fail if a difference widens access
  emulator --upstream URL   Run the local IAP in front of any app on this machine
    --audience AUDIENCE       the audience to put in the tokens
    --port NUMBER             where to listen (default: PORT, or 8080)

  -h, --help                Show this text
  -v, --version             Show the version

Exit codes: 0 done, 1 failed, 2 wrong usage.`

type OptionValues = Partial<Record<string, string>>

interface Command {
  options: string[]
  switches?: string[]
  takesFile?: boolean
  run: (values: OptionValues, file: string) => Promise<void>
}

// Each command imports its code on demand, so that `start` loads none of the emulator.
const COMMANDS: Record<string, Command> = {
  demo: {
    options: ['port', 'policy', 'data'],
    run: async (values) => (await import('./demo')).runDemo({ ...values, port: parsePort(values) }),
  },
  // `npm run dev` uses this command. It needs the source, so the help leaves it out.
  dev: {
    options: ['port', 'policy', 'data'],
    run: async (values) => (await import('./demo')).runDev({ ...values, port: parsePort(values) }),
  },
  start: { options: [], run: startServer },
  'check-policy': {
    options: ['against'],
    switches: ['strict', 'fail-on-widening'],
    takesFile: true,
    run: async (values, file) => {
      const failsOnWidening = 'fail-on-widening' in values
      if (failsOnWidening && values.against === undefined) {
        throw usageError('--fail-on-widening needs a policy to compare with. Add --against OLD.')
      }
      const { checkPolicy } = await import('./check-policy')
      await checkPolicy(file, { isStrict: 'strict' in values, oldFile: values.against, failsOnWidening })
    },
  },
  emulator: {
    options: ['port', 'upstream', 'audience'],
    run: async (values) =>
      (await import('./emulator-command')).runEmulator(parsePort(values), values.upstream, values.audience),
  },
}

function usageError(message: string): CommandError {
  return new CommandError(`${message}\nSee: iap-admin --help`, 2)
}

function parsePort({ port = readListenAddress(process.env).port }: OptionValues): number {
  if (!isPort(port)) throw usageError(`The port must be a number up to 65535, not ${JSON.stringify(port)}.`)
  return Number(port)
}

function parseCommandArgs(
  args: string[],
  { options, switches = [], takesFile = false }: Command,
): { values: OptionValues; positionals: string[] } {
  try {
    const types = Object.fromEntries(
      [...options, ...switches].map((name) => [
        name,
        { type: switches.includes(name) ? 'boolean' : 'string' } as const,
      ]),
    )
    const { values, positionals } = parseArgs({ args, options: types, allowPositionals: takesFile })
    return {
      values: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, String(value)])),
      positionals,
    }
  } catch (error) {
    throw usageError(rootCauseMessage(error))
  }
}

async function main(args: string[]): Promise<void> {
  if (args.includes('--help') || args.includes('-h')) return console.log(HELP)
  if (args.includes('--version') || args.includes('-v')) return console.log(readVersion())
  const [name, ...rest] = args
  if (name === undefined) throw new CommandError(HELP, 2)
  const command = Object.hasOwn(COMMANDS, name) ? COMMANDS[name] : undefined
  if (!command) throw usageError(`Unknown command ${JSON.stringify(name)}.`)

  const { values, positionals } = parseCommandArgs(rest, command)
  if (command.takesFile && positionals.length !== 1) throw usageError(`${name} takes one file.`)
  await command.run(values, positionals[0] ?? '')
}

try {
  await main(process.argv.slice(2))
} catch (error) {
  if (!(error instanceof CommandError)) throw error
  process.stderr.write(`${error.message}\n`, () => process.exit(error.exitCode))
}
