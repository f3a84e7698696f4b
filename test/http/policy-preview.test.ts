import { afterAll, expect, it } from 'vitest'
import { POLICY } from '../support/app'
import { ana, noor, previewPolicy, startWithSixPeople } from './fixtures'

const app = await startWithSixPeople()
afterAll(app.close)
const preview = (policy) => previewPolicy(app, policy)
const messagesIn = ({ warnings }) => warnings.map(({ message }) => message).join('\n')

it('a preview lists who gains and loses a role, counts their grants, and changes nothing', async () => {
  expect(await preview(POLICY)).toMatchObject({ problems: [], warnings: [], checked: 6, changes: [] })
  const changed = await preview(
    POLICY.replace('email: ana@', 'email: lee@')
      .replace('  billing: {}\n', '')
      .replace('deny: [', 'deny: [{ subject: 1 }, '),
  )
  expect(changed.changes).toEqual([
    { subject: ana.sub, email: ana.email, gained: [], lost: ['auditor'] },
    {
      subject: 'accounts.google.com:lee',
      email: 'lee@example.com',
      gained: ['auditor'],
      lost: ['billing'],
    },
    { subject: noor.sub, email: null, gained: [], lost: ['billing'] },
  ])
  expect(changed.warnings).toEqual([
    { line: null, message: expect.stringMatching(/billing.*no longer have any effect/) },
    { line: 11, message: expect.stringContaining('accounts.google.com:1') },
  ])
  expect(await app.roles(ana)).toContain('auditor')
})

it('a preview warns when nobody would be admin, and when it cannot know a group’s members', async () => {
  const denied = await preview(
    POLICY.replace(/ +- \{ provider: saml.*\n/, '').replace(
      'former@example.com',
      '[kim@example.com, sam@example.com, root@example.com]',
    ),
  )
  expect(denied.isAdminLost).toBe(true)
  expect(denied.warnings[0].message).toContain('nobody will be admin.')
  expect(
    messagesIn(
      await preview(POLICY.replace('email: [kim@example.com, sam@example.com]', 'group: ops@example.com')),
    ),
  ).toMatch(/^After this, nobody will be admin, as far.*\nThe members of ops@example.com are not known/)
})

it('a preview accepts the same files as start-up, up to 1 MiB, and lists the errors of any other', async () => {
  const padded = (bytes) => `${POLICY}#`.padEnd(bytes, '"')
  for (const text of [padded(1024 * 1024), `\uFEFF# Zo\uFFFD\r\n${POLICY.replaceAll('\n', '\r\n')}`]) {
    expect((await preview(text)).problems).toEqual([])
  }
  expect((await preview(padded(1024 * 1024 + 1))).problems).toEqual([
    { line: null, message: expect.stringContaining('1 MiB') },
  ])
  expect(await preview('version: 1\nrolls: {}')).toMatchObject({
    problems: [{ line: 2 }],
    checked: 0,
    changes: [],
  })
})

it('a preview reports wider access for somebody who has never signed in', async () => {
  expect(
    await preview(POLICY.replace('sam@example.com]', 'sam@example.com, out@other.example]')),
  ).toMatchObject({ changes: [], differences: [{ role: 'admin', widens: true }] })
})
