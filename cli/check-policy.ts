import { doubtsAbout } from '../lib/policy/doubts'
import { readPolicyText } from '../lib/policy/file'
import { toNormalForm } from '../lib/policy/normal-form'
import { parsePolicy, type Policy } from '../lib/policy/policy'
import { linesFor, PolicyError } from '../lib/policy/problems'
import { CommandError } from './command-error'

export function loadPolicy(file: string): Promise<Policy> {
  return readPolicyText(file)
    .then(parsePolicy)
    .catch((error: unknown) => {
      throw error instanceof PolicyError ? new CommandError(error.linesFor(file).join('\n')) : error
    })
}

export async function checkPolicy(file: string, isStrict: boolean): Promise<void> {
  const policy = await loadPolicy(file)
  const warnings = doubtsAbout(policy).map(({ line, message }) => ({ line, message: `Warning: ${message}` }))
  process.stdout.write(toNormalForm(policy))
  for (const line of linesFor(file, warnings)) console.error(line)
  if (isStrict && warnings.length > 0) process.exitCode = 1
}
