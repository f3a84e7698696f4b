// Behind the npm scripts. Plain JavaScript without dependencies, since it runs before any are installed.
import { build, buildIfStale } from './build.js'
import { ensureBrowser } from './browser.js'
import { ensureInstalled } from './install.js'
import { ensurePostgres } from './postgres.js'
import { runStep, runTool } from './step.js'

const REPORTS = /** @type {const} */ ({ stdio: 'inherit' })

const [task = '', ...args] = process.argv.slice(2)
process.env.NEXT_TELEMETRY_DISABLED = '1'

// App Engine lets package.json name only a major version.
if (process.versions.node.localeCompare('20.19', 'en', { numeric: true }) < 0) {
  console.error(`iap-admin needs Node 20.19 or later, and this is ${process.version}.`)
  process.exit(1)
}

// npm passes SIGTERM to its shell, and Debian's shell ends without passing it on.
const { ppid } = process
setInterval(() => process.ppid === ppid || process.kill(process.pid, 'SIGTERM'), 1000).unref()

/** Runs the iap-admin command from source, in this process. */
async function command() {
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
    await buildIfStale()
    break
  case 'demo':
    await buildIfStale()
    await command()
    break
  case 'test':
    await buildIfStale()
    await ensureBrowser()
    await runTool('Running the unit and HTTP tests', 'vitest/vitest.mjs', ['run'], REPORTS)
    await runTool('Running the browser tests', '@playwright/test/cli.js', ['test'], REPORTS)
    break
  case 'bench': {
    await buildIfStale()
    await ensurePostgres()
    await runStep(
      'Running the benchmark',
      process.execPath,
      ['--import', 'tsx', 'bench/main.ts', ...args],
      REPORTS,
    )
    break
  }
  default:
    await command()
}
