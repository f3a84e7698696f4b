import { readFileSync } from 'node:fs'
import { expect, it, onTestFinished } from 'vitest'
import { launch } from '../support/process'
import { scratchFolder } from '../support/servers'
import { runCommand } from './run-command'

it.each([
  ['no file', 2, [], /takes one file/],
  ['--fail-on-widening alone', 2, ['--fail-on-widening', 'policy.example.yaml'], /Add --against OLD/],
  ['a missing file', 1, ['none.yaml'], /^none.yaml: .*cannot be read/],
  ['a file that is no policy', 1, ['package.json'], /^package.json:2: Unknown key "name"/],
  ['the starter policy', 0, ['--strict', 'policy.example.yaml'], /^version: 1\n/],
])('check-policy with %s exits with %i', async (_, code, args, output) => {
  const run = runCommand(['check-policy', ...args])
  expect(await run.exited).toBe(code)
  expect(code === 0 ? run.stdout : run.stderr).toMatch(output)
})

it.each([
  [[], 0],
  [['--strict'], 1],
])('check-policy with the flags %j prints a warning and exits with %i', async (flags, code) => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const run = runCommand([
    'check-policy',
    ...flags,
    folder.write('p.yaml', 'version: 1\ndeny:\n  - subject: 123'),
  ])
  expect(await run.exited).toBe(code)
  expect(run.stdout).toMatch(/^version: 1/)
  expect(run.stderr).toMatch(/p.yaml:3: Warning: .*accounts.google.com:123/)
})

it('check-policy --against prints the differences in place of the normal form', async () => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const next = folder.write('next.yaml', readFileSync('policy.demo.yaml', 'utf8').replace('sam@', 'out@'))
  const run = runCommand(['check-policy', '--against', 'policy.demo.yaml', next])
  expect(await run.exited).toBe(0)
  expect(run.stdout.split('\n')).toEqual([
    expect.stringMatching(/now gives.*out@/),
    expect.stringMatching(/no longer gives.*sam@/),
    '',
  ])
})

it.each([
  ['a wider', 1, 'deny: []', /no longer denies/],
  [
    'a narrower',
    0,
    'deny: [{ domain: [a.example, b.example] }]\nroles: { admin: { description: Kim } }',
    /now denies.*\n.*description of the role admin/,
  ],
])('check-policy --fail-on-widening with %s policy exits with %i', async (_, code, text, output) => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const old = folder.write('old.yaml', 'version: 1\ndeny: [{ domain: a.example }]')
  const run = runCommand([
    'check-policy',
    '--fail-on-widening',
    '--against',
    old,
    folder.write('next.yaml', `version: 1\n${text}`),
  ])
  expect(await run.exited).toBe(code)
  expect(run.stdout).toMatch(output)
})

it('check-policy --against prints every new value and every new rule', async () => {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  const emails = Array.from({ length: 30 }, (_, index) => `p${index}@example.com`)
  const allow = [{ email: emails }, ...emails.map((email) => ({ email: `x${email}`, tenant: email }))]
  const next = folder.write('next.json', JSON.stringify({ version: 1, roles: { admin: { allow } } }))
  const run = runCommand(['check-policy', '--against', 'policy.example.yaml', next])
  expect(await run.exited).toBe(0)
  expect(new Set(run.stdout.match(/x?p\d+@example.com/g)).size).toBe(60)
  expect(run.stdout).not.toContain(' more')
})

it('check-policy ends without an error if its reader has stopped reading, as head does', async () => {
  const run = launch('sh', [
    '-c',
    '"$0" dist/cli.js check-policy policy.example.yaml | true',
    process.execPath,
  ])
  await run.exited
  expect(run.stderr).toBe('')
})
