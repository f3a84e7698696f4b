import { cpus } from 'node:os'
import { POSTGRES_URL } from '../test/support/postgres'
import { cleanUp } from './setup'

const PARTS = [
  'verify',
  'policy',
  'throughput',
  'start',
  'memory',
  'uploads',
  'store',
  'requests',
  'polling',
  'notifications',
  'review',
  'crowd',
  'instances',
  'upgrade',
  'faults',
]
const chosen = process.argv.length > 2 ? process.argv.slice(2) : PARTS

try {
  if (!chosen.every((part) => PARTS.includes(part))) throw new Error(`Choose from: ${PARTS.join(', ')}`)
  console.log(
    `Node ${process.version}, ${cpus().length} × ${cpus()[0].model}. Figures are medians of alternating rounds.`,
  )
  for (const part of chosen) {
    const { run, needsPostgres } = await import(`./${part}.ts`)
    if (needsPostgres && !POSTGRES_URL) console.log(`\n"${part}" is not measured: that needs PostgreSQL.`)
    else await run()
  }
} finally {
  await cleanUp()
}
