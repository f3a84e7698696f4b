// The entry point of the npm scripts. It is plain JavaScript and imports no package, because it runs before
// any is installed.
import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { build, buildIfStale, check } from './build.js'
import { ensureInstalled } from './install-dependencies.js'
import { ensurePostgres } from './local-postgres.js'
import { copyWithOverlay } from './project-copies.js'
import { ROOT, runStep } from './run-step.js'
import { runRolloutTests, runTests } from './test.js'

const INHERIT_STDIO = /** @type {const} */ ({ stdio: 'inherit' })

const [task = '', ...args] = process.argv.slice(2)
process.env.NEXT_TELEMETRY_DISABLED = '1'

// The minor version is checked here, because App Engine lets package.json name only a major version.
if (process.versions.node.localeCompare('20.19', 'en', { numeric: true }) < 0) {
  console.error(`iap-admin needs Node 20.19 or later, and this is ${process.version}.`)
  process.exit(1)
}

// Stops this process when its parent has gone. npm passes SIGTERM to its shell, and Debian's shell exits
// without passing it on.
const { ppid } = process
setInterval(() => {
  if (process.ppid !== ppid) process.kill(process.pid, 'SIGTERM')
}, 1000).unref()

/** Runs the iap-admin command in this process, with this process's arguments. */
async function runCliFromSource() {
  const { register } = await import('tsx/esm/api')
  register()
  await import('../cli/main.js')
}

// npm runs `prepare` after a plain install too. It sets this variable only when packing, which includes
// installing the package from git.
if (task === 'prepare' && !process.env.npm_package_resolved) process.exit(0)

await ensureInstalled()
switch (task) {
  case 'build':
    await build()
    break
  case 'prepare':
  case 'build-if-stale':
    await buildIfStale()
    break
  case 'demo':
    await buildIfStale()
    await runCliFromSource()
    break
  case 'dev':
    await check()
    await runCliFromSource()
    break
  case 'test':
    await runTests(args)
    break
  case 'test:rollout':
    await runRolloutTests()
    break
  case 'example': {
    const [name = '', ...exampleArgs] = args
    const examples = readdirSync(join(ROOT, 'examples'))
    if (!examples.includes(name)) {
      console.error(`Name an example: npm run example -- ${examples.join(' | ')}`)
      process.exit(2)
    }
    const cwd = copyWithOverlay(join(ROOT, 'examples', name))
    const namesTask = /^[a-z]/.test(exampleArgs[0] ?? '')
    const taskArgs = namesTask ? exampleArgs : ['demo', ...exampleArgs]
    await runStep(
      `Running the app with examples/${name}`,
      process.execPath,
      ['scripts/run.js', ...taskArgs],
      {
        ...INHERIT_STDIO,
        cwd,
      },
    )
    break
  }
  case 'screenshots':
    await buildIfStale()
    await import('./take-screenshots.js')
    break
  case 'bench': {
    await buildIfStale()
    await ensurePostgres()
    await runStep(
      'Running the benchmark',
      process.execPath,
      ['--import', 'tsx', 'bench/main.ts', ...args],
      INHERIT_STDIO,
    )
    break
  }
  default:
    await runCliFromSource()
}
