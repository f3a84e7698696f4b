import { createHash } from 'node:crypto'
import {
  chmodSync,
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { join } from 'node:path'
import { ROOT, runStep, runTool } from './run-step.js'
import { sourceFiles } from './source-files.js'

const DIST = join(ROOT, 'dist')
const SOURCE_HASH_FILE = join(DIST, 'source-hash')

/** @returns {string} */
function hashSource() {
  const hash = createHash('sha256')
  for (const name of [...sourceFiles(ROOT), 'policy.yaml']) {
    if (statSync(join(ROOT, name), { throwIfNoEntry: false })?.isFile()) {
      hash.update(name).update(readFileSync(join(ROOT, name)))
    }
  }
  return hash.digest('hex')
}

/** @returns {Promise<void>} */
export async function buildIfStale() {
  if (!existsSync(SOURCE_HASH_FILE) || readFileSync(SOURCE_HASH_FILE, 'utf8') !== hashSource()) await build()
}

/** @returns {Promise<void>} */
export function check() {
  return runStep('Checking app.config.ts, routes and migrations', process.execPath, [
    '--import',
    'tsx',
    'scripts/check/main.ts',
  ])
}

/**
 * Makes dist/app, which is all that a deployment needs, and dist/cli.js, the iap-admin command.
 * @returns {Promise<void>}
 */
export async function build() {
  const sourceHash = hashSource()
  await check()
  await runTool('Building the app', 'next/dist/bin/next', ['build'])

  const app = join(DIST, 'app')
  rmSync(DIST, { recursive: true, force: true })
  copy(join(ROOT, '.next', 'standalone'), app)
  // Next copies .env files into its output. Settings belong to the deployment, and secrets must not ship.
  for (const name of readdirSync(app)) if (name.startsWith('.env')) rmSync(join(app, name))
  copy(join(ROOT, '.next', 'static'), join(app, '.next', 'static'))
  if (existsSync(join(ROOT, 'public'))) copy(join(ROOT, 'public'), join(app, 'public'))
  if (existsSync(join(ROOT, 'policy.yaml'))) {
    copy(join(ROOT, 'policy.yaml'), join(app, 'policy.yaml'))
    // The image runs as another user, who must be able to read the policy.
    chmodSync(join(app, 'policy.yaml'), 0o644)
  }

  const esbuild = await import('esbuild')
  /** @type {import('esbuild').BuildOptions} */
  const options = { absWorkingDir: ROOT, bundle: true, platform: 'node', format: 'esm', packages: 'external' }
  await esbuild.build({ ...options, entryPoints: ['server.ts'], outfile: join(app, 'server.js') })
  const worker = {
    entryPoints: ['lib/server/admin/policy/policy-worker.ts'],
    outfile: join(app, 'policy-worker.cjs'),
  }
  await esbuild.build({ ...options, ...worker, format: 'cjs', packages: 'bundle', minify: true })
  const banner = { js: '#!/usr/bin/env node' }
  await esbuild.build({
    ...options,
    entryPoints: { cli: 'cli/main.ts' },
    outdir: DIST,
    splitting: true,
    banner,
  })
  await esbuild.stop()
  chmodSync(join(DIST, 'cli.js'), 0o755)
  if (parseInt(process.versions.node) >= 24) {
    await runStep('Filling the compile cache', process.execPath, [
      '--import',
      'tsx',
      'scripts/fill-compile-cache.ts',
    ])
  }
  writeFileSync(SOURCE_HASH_FILE, sourceHash)
}

/**
 * Copies a file or folder, replacing symbolic links with their targets, because `npm pack` drops links.
 * @param {string} from
 * @param {string} to
 * @returns {void}
 */
function copy(from, to) {
  if (!statSync(from).isDirectory()) return cpSync(from, to, { dereference: true })
  for (const name of readdirSync(from)) copy(join(from, name), join(to, name))
}
