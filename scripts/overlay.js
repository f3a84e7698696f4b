import { execFileSync, spawnSync } from 'node:child_process'
import {
  constants,
  copyFileSync,
  cpSync,
  existsSync,
  linkSync,
  mkdirSync,
  readdirSync,
  readlinkSync,
  rmSync,
  symlinkSync,
} from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { sourceFiles } from './source.js'
import { ROOT } from './step.js'

const KEPT = ['node_modules', '.next', 'dist']

/**
 * Lays a folder over a copy of the app, as a fork would have it. The copy keeps its last build.
 * @param {string} overlay
 * @returns {string} The copy's folder.
 */
export function layOver(overlay) {
  const copy = join(ROOT, '.forks', basename(overlay))
  mkdirSync(copy, { recursive: true })
  for (const name of readdirSync(copy)) {
    if (!KEPT.includes(name)) rmSync(join(copy, name), { recursive: true })
  }
  for (const name of [
    ...sourceFiles(ROOT),
    '.npmrc',
    'policy.example.yaml',
    'test/support',
    'test/browser/fixtures.ts',
  ]) {
    mkdirSync(dirname(join(copy, name)), { recursive: true })
    cpSync(join(ROOT, name), join(copy, name), { recursive: true })
  }
  cpSync(overlay, copy, { recursive: true })
  return withModules(copy)
}

/**
 * @param {string} commit
 * @returns {string | null} A folder with that commit's files, or null if this checkout lacks the commit.
 */
export function checkOut(commit) {
  const copy = join(ROOT, '.forks', 'released')
  if (existsSync(join(copy, 'package.json'))) return withModules(copy)
  const archive = spawnSync('git', ['archive', commit], { cwd: ROOT, maxBuffer: Infinity })
  if (archive.status !== 0) return null
  mkdirSync(copy, { recursive: true })
  execFileSync('tar', ['-x', '-C', copy], { input: archive.stdout })
  return withModules(copy)
}

/**
 * Next builds from nothing outside the project's folder, so one link to the whole will not do.
 * @param {string} copy
 * @returns {string}
 */
function withModules(copy) {
  if (!existsSync(join(copy, 'node_modules'))) {
    linkEach(join(ROOT, 'node_modules'), join(copy, 'node_modules'))
  }
  return copy
}

/**
 * @param {string} from
 * @param {string} to
 * @returns {void}
 */
function linkEach(from, to) {
  mkdirSync(to)
  for (const entry of readdirSync(from, { withFileTypes: true })) {
    const [source, target] = [join(from, entry.name), join(to, entry.name)]
    if (entry.isDirectory()) linkEach(source, target)
    else if (entry.isSymbolicLink()) symlinkSync(readlinkSync(source), target)
    // npm rewrites its own list in place.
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
