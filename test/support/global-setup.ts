import { ensurePostgres, findProgram } from '../../scripts/postgres.js'

export async function setup() {
  const missing = [
    !(await ensurePostgres()) && 'postgresql',
    ...['pgbouncer', 'openssl'].filter((name) => !findProgram(name)),
  ].filter(Boolean)
  if (missing.length === 0) return
  const notice = `Tests that need ${missing.join(' or ')} are skipped. To run them: apt-get install ${missing.join(' ')}\n`
  if (process.env.TEST_NO_SKIPS) throw new Error(notice)
  console.warn(notice)
}
