import { readdirSync, readFileSync } from 'node:fs'
import { expect, it, onTestFinished } from 'vitest'
import { launch, LEAN } from '../support/process'
import { scratchFolder, startFake } from '../support/servers'

const DEMO = ['demo', '--port', '0', '--policy', 'policy.example.yaml']

function command(args, env) {
  const run = launch(process.execPath, [...LEAN, 'dist/cli.js', ...args], {
    env: { NODE_ENV: 'test', ...env },
  })
  onTestFinished(() => run.stop())
  return run
}

async function signedInAt(url, path) {
  const signIn = await fetch(`${url}/_iap/sign-in?as=kim`, { redirect: 'manual' })
  return fetch(url + path, { headers: { cookie: signIn.headers.get('set-cookie').split(';')[0] } })
}

it.each([
  [['--help'], 0, /demo.*start.*check-policy.*emulator/s],
  [['--version'], 0, JSON.parse(readFileSync('package.json', 'utf8')).version],
  [[], 2, /^Usage/],
  [['deploy'], 2, /Unknown command "deploy"/],
  [['demo', '--prot', '1'], 2, /--prot/],
  [['demo', '--port', 'x'], 2, /must be a number/],
  [['check-policy'], 2, /takes one file/],
  [['check-policy', 'none.yaml'], 1, /^none.yaml: .*cannot be read/],
  [['check-policy', 'package.json'], 1, /^package.json:2: Unknown key "name"/],
  [['check-policy', 'policy.example.yaml'], 0, /^version: 1\n/],
  [['emulator'], 2, /--upstream/],
  [['emulator', '--upstream', 'http://app.example.com'], 2, /loopback/],
])('%j exits with %i', async (args, code, output) => {
  const run = command(args)
  expect(await run.exited).toBe(code)
  expect(code === 0 ? run.stdout : run.stderr).toMatch(output)
})

it.each([
  [[], 0],
  [['--strict'], 1],
])('check-policy %j prints a warning and exits with %i', async (flags, code) => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const run = command([
    'check-policy',
    ...flags,
    folder.write('p.yaml', 'version: 1\ndeny:\n  - subject: 123'),
  ])
  expect(await run.exited).toBe(code)
  expect([run.stdout, run.stderr]).toEqual([
    expect.stringMatching(/^version: 1/),
    expect.stringMatching(/p.yaml:3: Warning: .*accounts.google.com:123/),
  ])
})

it.each(['K_SERVICE', 'GAE_APPLICATION'])('the local IAP refuses to run under %s', async (name) => {
  for (const args of [['demo'], ['emulator', '--upstream', 'http://127.0.0.1:1']]) {
    const run = command(args, { [name]: 'x', PORT: '0' })
    expect([await run.exited, run.stderr]).toEqual([1, expect.stringContaining('does not run on Cloud Run')])
  }
})

it('start exits with 1 on a bad setting', async () => {
  const run = command(['start'], { IAP_KEYS_URL: 'nowhere' })
  expect([await run.exited, run.stderr]).toEqual([1, expect.stringContaining('IAP_KEYS_URL')])
})

it('check-policy --against prints the differences in place of the normal form', async () => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const next = folder.write('next.yaml', readFileSync('policy.example.yaml', 'utf8').replace('sam@', 'out@'))
  const run = command(['check-policy', '--against', 'policy.example.yaml', next])
  expect([await run.exited, run.stdout.split('\n')]).toEqual([
    0,
    [expect.stringMatching(/now gives.*out@/), expect.stringMatching(/no longer gives.*sam@/), ''],
  ])
})

it('emulator stands in front of any app, and demo says when its port is taken', async () => {
  const upstream = await startFake((_, { headers }) => [200, headers])
  onTestFinished(upstream.close)
  const [, url] = await command(['emulator', '--upstream', upstream.url, '--port', '0']).printed(
    /IAP is at (\S+),/,
  )
  expect(await (await signedInAt(url, '/')).json()).toHaveProperty('x-goog-iap-jwt-assertion')

  const demo = command(['demo', '--port', new URL(url).port])
  expect([await demo.exited, demo.stderr]).toEqual([1, expect.stringMatching(/^Port \d+ is taken/)])
})

it('demo starts with sample history and readable lines, and adds none to a folder that has data', async () => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const counts = []
  for (let round = 0; round < 2; round++) {
    const demo = command([...DEMO, '--data', folder.path])
    const [, url] = await demo.printed(/Open (\S+)/)
    const rows = (await (await signedInAt(url, '/api/admin/audit?format=csv')).text())
      .split('\r\n')
      .slice(1, -1)
    const past = rows.filter((row) => !row.startsWith(`"${new Date().toISOString().slice(0, 10)}`))
    expect([
      past.length > 100,
      past.filter((row) => !row.includes('sampleData') && !row.includes('kim@')),
    ]).toEqual([true, []])
    counts.push(rows.filter((row) => row.includes('sampleData')).length)
    await demo.printed(/^\d\d:\d\d:\d\d notice +Audit: audit.exported by kim@example.com/m)
    expect(demo.stdout).not.toContain('{"')
    await demo.stop()
  }
  expect(counts[1]).toBe(counts[0])
})

it('demo ignores the shell’s database, and leaves nothing behind on Ctrl-C', async () => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const demo = command(DEMO, {
    TMPDIR: folder.path,
    DATABASE_URL: 'postgres://127.0.0.1:1/real',
  })
  const [, url] = await demo.printed(/Open (\S+)/)
  expect((await (await signedInAt(url, '/api/admin/status')).json()).database).toEqual({
    kind: 'pglite',
    failure: null,
  })
  expect(await demo.stop('SIGINT')).toBe(0)
  expect(readdirSync(folder.path)).toEqual([])
  await expect(fetch(url)).rejects.toThrow()
})
