import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { chmodSync, chownSync, existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'

/**
 * @param {string} name
 * @returns {string | undefined} The program's path: on PATH, or where Debian keeps it.
 */
export function findProgram(name) {
  const debian = '/usr/lib/postgresql'
  const versions = existsSync(debian) ? readdirSync(debian).sort((a, b) => Number(b) - Number(a)) : []
  return [
    ...versions.map((version) => join(debian, version, 'bin')),
    ...(process.env.PATH ?? '').split(delimiter),
    '/usr/sbin',
  ]
    .map((folder) => join(folder, name))
    .find(existsSync)
}

/** @returns {string | undefined} The folder of the server's programs. Clients come with initdb alone. */
export function findPostgres() {
  const initdb = findProgram('initdb')
  return initdb && findProgram('postgres') && dirname(initdb)
}

/**
 * PostgreSQL and PgBouncer do not run as root.
 * @returns {{ uid?: number, gid?: number }}
 */
export function unprivileged() {
  return process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : {}
}

/**
 * Starts a server on loopback, in a folder that lasts only until it is stopped.
 * @param {Record<string, string>} [files] Written into its data folder first, such as postgresql.auto.conf.
 * @returns {Promise<{ url: string, stop: () => void }>}
 */
export async function startPostgres(files = {}) {
  const bin = findPostgres()
  if (!bin) throw new Error('Install the PostgreSQL server first: apt-get install postgresql')
  const folder = mkdtempSync(join(tmpdir(), 'iap-admin-pg-'))
  const data = join(folder, 'data')
  const { uid, gid } = unprivileged()
  const own = (/** @type {string} */ path) => uid && gid && chownSync(path, uid, gid)
  const run = (/** @type {string} */ program, /** @type {string[]} */ ...args) =>
    execFileSync(join(bin, program), ['-D', data, ...args], {
      uid,
      gid,
      cwd: folder,
      stdio: ['ignore', 'ignore', 'pipe'],
    })
  own(folder)
  chmodSync(folder, 0o755)

  const probe = createServer().listen(0, '127.0.0.1')
  await once(probe, 'listening')
  const { port } = /** @type {import('node:net').AddressInfo} */ (probe.address())
  await once(probe.close(), 'close')

  run('initdb', '--username=postgres', '--auth=trust', '--encoding=UTF8', '--locale=C', '--no-sync')
  for (const [name, content] of Object.entries(files)) {
    writeFileSync(join(data, name), content, { mode: 0o600 })
    own(join(data, name))
  }
  run('pg_ctl', '--wait', '--log', join(folder, 'log'), '-o', `-h 127.0.0.1 -p ${port} -k ${folder}`, 'start')

  function stop() {
    process.off('exit', stop)
    run('pg_ctl', '-m', 'immediate', 'stop')
    rmSync(folder, { recursive: true, force: true })
  }
  process.on('exit', stop)
  return { url: `postgres://postgres@127.0.0.1:${port}/postgres`, stop }
}

/**
 * Leaves a server's address in TEST_POSTGRES_URL until this process ends, if one is installed.
 * @returns {Promise<boolean>}
 */
export async function ensurePostgres() {
  if (!process.env.TEST_POSTGRES_URL && findPostgres()) {
    process.env.TEST_POSTGRES_URL = (await startPostgres()).url
  }
  return Boolean(process.env.TEST_POSTGRES_URL)
}
