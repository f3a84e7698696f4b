import { expect, it, onTestFinished } from 'vitest'
import { findPolicyWarnings } from '@/scripts/check/policy-file'
import { scratchFolder } from '../../../support/servers'

async function warningsWith(file, text) {
  const folder = scratchFolder()
  onTestFinished(folder.remove)
  folder.write(file, text)
  return findPolicyWarnings(folder.path, { admin: 'app/a/page.tsx', onne: 'app/b/actions.ts' })
}

it('warns of a role that the code checks and policy.yaml lacks', async () => {
  const warnings = await warningsWith('policy.yaml', 'version: 1\nroles: { one: {} }')
  expect(warnings).toContain('app/b/actions.ts: policy.yaml has no role "onne". Did you mean "one"?')
  expect(warnings.join()).not.toContain('app/a/')
})

it('lists the errors of an invalid policy.yaml, and no roles', async () => {
  expect(await warningsWith('policy.yaml', 'version: 1\nrolls: {}')).toEqual([
    expect.stringContaining('is not valid'),
    expect.stringMatching(/^policy.yaml:2: Unknown key/),
  ])
})

it('has no warning without a policy.yaml', async () => {
  expect(await warningsWith('policy.demo.yaml', 'version: 1')).toEqual([])
})
