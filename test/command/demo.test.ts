import { readdirSync } from 'node:fs'
import { expect, it, onTestFinished } from 'vitest'
import { copyEmptyPglite } from '../support/pglite'
import { scratchFolder, startBrokenServer, startFake } from '../support/servers'
import { fetchAsKim, runCommand } from './run-command'

const DEMO = ['demo', '--port', '0', '--policy', 'policy.demo.yaml']

async function exportAuditRows(url) {
  const csv = await (await fetchAsKim(url, '/api/admin/audit?format=csv')).text()
  return csv.split('\r\n').slice(1, -1)
}

it('demo has sample history and a readable log, ignores the shell’s database, and cleans up on Ctrl-C', async () => {
  const [folder, shellDatabase] = [scratchFolder(), await startBrokenServer()]
  onTestFinished(folder.remove)
  onTestFinished(shellDatabase.close)
  const demo = runCommand(DEMO, {
    TMPDIR: folder.path,
    DATABASE_URL: `postgres://${shellDatabase.host}/real`,
  })
  const [, url] = await demo.printed(/Open (\S+)/)
  expect((await (await fetchAsKim(url, '/api/admin/status')).json()).database).toMatchObject({
    kind: 'pglite',
    failure: null,
  })

  const today = new Date().toISOString().slice(0, 10)
  const pastRows = (await exportAuditRows(url)).filter((row) => !row.startsWith(`"${today}`))
  expect(pastRows.length).toBeGreaterThan(100)
  expect(pastRows.filter((row) => !row.includes('sampleData') && !row.includes('kim@'))).toEqual([])
  await demo.printed(/^\d\d:\d\d:\d\d notice +Audit: audit.exported by kim@example.com/m)
  expect(demo.stdout).not.toContain('{"')

  expect(await demo.stop('SIGINT')).toBe(0)
  expect(readdirSync(folder.path)).toEqual([])
  await expect(fetch(url)).rejects.toThrow()
})

it('demo --data adds no sample history to an existing database, and keeps the folder', async () => {
  const folder = scratchFolder()
  const demo = runCommand([...DEMO, '--data', copyEmptyPglite(folder.path)])
  onTestFinished(() => demo.stop().then(folder.remove))
  const [, url] = await demo.printed(/Open (\S+)/)
  const rows = await exportAuditRows(url)
  expect(rows).toContainEqual(expect.stringContaining('kim@example.com'))
  expect(rows.filter((row) => row.includes('sampleData'))).toEqual([])
  expect(await demo.stop()).toBe(0)
  expect(readdirSync(folder.path)).toContain('PG_VERSION')
})

it('demo says when its port is taken', async () => {
  const other = await startFake()
  onTestFinished(other.close)
  const demo = runCommand(['demo', '--port', new URL(other.url).port])
  expect(await demo.exited).toBe(1)
  expect(demo.stderr).toMatch(/^Port \d+ is taken/)
})
