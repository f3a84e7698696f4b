// Makes copies of the project in .forks/, for the examples, the lab and the rollout tests.
import { execFileSync, spawnSync } from 'node:child_process'
import {
  constants,
  copyFileSync,
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { ROOT } from './run-step.js'
import { sourceFiles } from './source-files.js'

/**
 * The commit of each release, oldest first. The rollout tests run every one beside the current code.
 * @type {string[]}
 */
export const RELEASES = ['39ee1ff', 'fea863d', '30e313d', '5f04934']

const KEPT_BETWEEN_RUNS = ['node_modules', '.next', 'dist']

/**
 * Lays a folder over a copy of the app, as a fork would have it. The copy keeps its last build.
 * @param {string} overlay
 * @returns {string} The copy's folder.
 */
export function copyWithOverlay(overlay) {
  const copy = join(ROOT, '.forks', basename(overlay))
  mkdirSync(copy, { recursive: true })
  for (const name of readdirSync(copy)) {
    if (!KEPT_BETWEEN_RUNS.includes(name)) rmSync(join(copy, name), { recursive: true })
  }
  for (const name of [
    ...sourceFiles(ROOT),
    '.npmrc',
    'policy.demo.yaml',
    'policy.example.yaml',
    'test/support',
    'test/browser/fixtures.ts',
  ]) {
    mkdirSync(dirname(join(copy, name)), { recursive: true })
    cpSync(join(ROOT, name), join(copy, name), { recursive: true })
  }
  // The overlay's app.config.ts replaces the project's, and can import it under this name to extend it.
  copyFileSync(join(ROOT, 'app.config.ts'), join(copy, 'base.config.ts'))
  cpSync(overlay, copy, { recursive: true })
  return withNodeModules(copy)
}

/**
 * Turns off the type check, which is a third of a build, in a copy that only tests run.
 * @param {string} copy
 * @returns {string} The copy's folder.
 */
export function withoutTypeCheck(copy) {
  const file = join(copy, 'next.config.js')
  writeFileSync(
    file,
    readFileSync(file, 'utf8').replace(
      /^ {2}output: /m,
      '  typescript: { ignoreBuildErrors: true }, output: ',
    ),
  )
  return copy
}

/**
 * @param {string} commit
 * @returns {string} The folder in which `npm run test:rollout` builds that release.
 */
export function releaseFolder(commit) {
  return join(ROOT, '.forks', commit)
}

/**
 * @param {string} commit
 * @returns {boolean}
 */
export function isReleaseBuilt(commit) {
  return existsSync(join(releaseFolder(commit), 'dist', 'source-hash'))
}

/**
 * @param {string} commit
 * @returns {string | null} A folder with that commit's files, or null if this checkout lacks the commit.
 */
export function checkOutRelease(commit) {
  const copy = releaseFolder(commit)
  const archive = spawnSync('git', ['archive', commit], { cwd: ROOT, maxBuffer: Infinity })
  if (archive.status !== 0) return null
  mkdirSync(copy, { recursive: true })
  execFileSync('tar', ['-x', '-C', copy], { input: archive.stdout })
  // The release is built with the installed packages, so that no test needs the network.
  copyFileSync(join(ROOT, 'package-lock.json'), join(copy, 'package-lock.json'))
  return withNodeModules(copy)
}

/**
 * Gives a copy the project's node_modules, as a hard link to each file. One symbolic link to the folder
 * would not do, because Next builds from nothing outside the copy.
 * @param {string} copy
 * @returns {string} The copy's folder.
 */
function withNodeModules(copy) {
  const installedList = join('node_modules', '.package-lock.json')
  if (
    !existsSync(join(copy, installedList)) ||
    !readFileSync(join(copy, installedList)).equals(readFileSync(join(ROOT, installedList)))
  ) {
    rmSync(join(copy, 'node_modules'), { recursive: true, force: true })
    linkTree(join(ROOT, 'node_modules'), join(copy, 'node_modules'))
  }
  return copy
}

/**
 * @param {string} from
 * @param {string} to
 * @returns {void}
 */
function linkTree(from, to) {
  mkdirSync(to)
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)]
    if (entry.isDirectory()) linkTree(source, target)
    else if (entry.isSymbolicLink()) symlinkSync(readlinkSync(source), target)
    // npm rewrites this file in place, so a link to it would never show that the copy is out of date.
    else if (entry.name === '.package-lock.json') copyFileSync(source, target)
    else linkOrCopy(source, target)
  }
}

/**
 * @param {string} source
 * @param {string} target
 * @returns {void}
 */
function linkOrCopy(source, target) {
  try {
    linkSync(source, target)
  } catch {
    copyFileSync(source, target, constants.COPYFILE_FICLONE)
  }
}
