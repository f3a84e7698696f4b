import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { buildIfStale } from './build.js'
import { ensureBrowser } from './install-browser.js'
import {
  checkOutRelease,
  copyWithOverlay,
  isReleaseBuilt,
  RELEASES,
  withoutTypeCheck,
} from './project-copies.js'
import { ROOT, runStep, runTool } from './run-step.js'

const INHERIT_STDIO = /** @type {const} */ ({ stdio: 'inherit' })
const ROLLOUT_TESTS = 'test/rollout/'
const DEPLOY_TESTS = 'test/deploy/module.test.ts'

/**
 * Runs the test files whose paths contain one of the names, or all files if there is no name, and builds
 * only what those files need. The rollout tests are left to `runRolloutTests`, and those of the deployment to .ci/check-deploy.
 * @param {string[]} names
 * @returns {Promise<void>}
 */
export async function runTests(names) {
  const matches = readdirSync(join(ROOT, 'test'), { recursive: true, encoding: 'utf8' })
    .map((file) => `test/${file.replaceAll('\\', '/')}`)
    .filter((file) => /^test\/browser\/.*\.spec\.ts$|^test\/(?!browser).*\.test\.ts$/.test(file))
    .filter((file) => names.length === 0 || names.some((name) => file.includes(name.replace(/^\.\//, ''))))
  const files = matches.filter((file) => !file.startsWith(ROLLOUT_TESTS) && file !== DEPLOY_TESTS)
  if (files.length === 0) {
    console.error(
      matches.length > 0
        ? 'These tests have a command of their own: npm run test:rollout, or .ci/check-deploy'
        : `No test file has ${names.join(' or ')} in its path. Give a part of one, such as "routes".`,
    )
    process.exit(2)
  }
  const browserFiles = files.filter((file) => file.endsWith('.spec.ts'))
  const vitestFiles = files.filter((file) => !browserFiles.includes(file))
  const needsLab = files.some(usesLab)
  const needsApp = files.some((file) => !file.startsWith('test/unit/') && !usesLab(file))

  // Much of a build uses one core, so the two run side by side.
  await Promise.all([
    needsApp && buildInChildProcess('Preparing the app', ROOT),
    needsLab &&
      buildInChildProcess(
        'Preparing the fork that some tests run',
        withoutTypeCheck(copyWithOverlay(join(ROOT, 'test', 'fixtures', 'lab'))),
      ),
  ])
  if (vitestFiles.length > 0) await runVitest('Running the unit and HTTP tests', vitestFiles)
  if (browserFiles.length > 0) {
    await ensureBrowser()
    await runTool(
      'Running the browser tests',
      '@playwright/test/cli.js',
      ['test', ...browserFiles],
      INHERIT_STDIO,
    )
  }
}

/**
 * Builds every release from git, and tests upgrades from it and rollbacks to it. Fails if one is missing.
 * @returns {Promise<void>}
 */
export async function runRolloutTests() {
  for (const commit of RELEASES.filter((commit) => !isReleaseBuilt(commit))) {
    const folder = checkOutRelease(commit)
    if (!folder) {
      console.error(
        `The rollout tests build commit ${commit}, which this checkout lacks. Fetch the whole history.`,
      )
      process.exit(1)
    }
    await buildInChildProcess(`Building the release ${commit}`, withoutTypeCheck(folder), 'build')
  }
  await buildIfStale()
  await runVitest('Running the rollout tests', [ROLLOUT_TESTS])
}

/**
 * The lab is the fork in test/fixtures/lab. A test that runs it is in a folder or a file named "lab".
 * @param {string} file
 * @returns {boolean}
 */
function usesLab(file) {
  return /\/lab[/.]/.test(file)
}

/**
 * scripts/run.js stops when its parent has gone, so a build that fails also ends any that runs beside it.
 * @param {string} title
 * @param {string} cwd
 * @param {string} [task]
 * @returns {Promise<void>}
 */
function buildInChildProcess(title, cwd, task = 'build-if-stale') {
  return runStep(title, process.execPath, ['scripts/run.js', task], { cwd })
}

/**
 * @param {string} title
 * @param {string[]} paths
 * @returns {Promise<void>}
 */
function runVitest(title, paths) {
  return runTool(title, 'vitest/vitest.mjs', ['run', ...paths], INHERIT_STDIO)
}
