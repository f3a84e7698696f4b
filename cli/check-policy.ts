import { lintPolicy } from '../lib/policy/analysis/lint'
import { toCanonicalPolicy } from '../lib/policy/diff/canonical-policy'
import { listOtherChanges } from '../lib/policy/diff/diff-notes'
import { diffPolicies } from '../lib/policy/diff/diff-policies'
import { toNormalizedYaml } from '../lib/policy/diff/normalized-yaml'
import { formatDiagnostics, PolicyError } from '../lib/policy/model/diagnostics'
import type { Policy } from '../lib/policy/model/policy'
import { parsePolicy } from '../lib/policy/parse/parse-policy'
import { readPolicyText } from '../lib/policy/parse/read-file'
import { CommandError } from './util/command-error'

export function loadPolicy(file: string): Promise<Policy> {
  return readPolicyText(file)
    .then(parsePolicy)
    .catch((error: unknown) => {
      throw error instanceof PolicyError ? new CommandError(error.format(file).join('\n')) : error
    })
}

export async function checkPolicy(
  file: string,
  { isStrict, oldFile, failsOnWidening }: { isStrict: boolean; oldFile?: string; failsOnWidening: boolean },
): Promise<void> {
  const oldPolicy = oldFile === undefined ? null : await loadPolicy(oldFile)
  const policy = await loadPolicy(file)
  const warnings = lintPolicy(policy).map(({ line, message }) => ({ line, message: `Warning: ${message}` }))
  if (oldPolicy) {
    const differences = diffPolicies(toCanonicalPolicy(oldPolicy), toCanonicalPolicy(policy), {
      isComplete: true,
    })
    const messages = [...differences.map(({ message }) => message), ...listOtherChanges(oldPolicy, policy)]
    for (const message of messages) console.log(message.replace(/\p{Cc}/gu, ' '))
    const wideningCount = differences.filter(({ widens }) => widens).length
    console.error(
      differences.length === 0
        ? 'The two policies give the same access.'
        : `Differences: ${differences.length}. Differences that widen access (listed first): ${wideningCount}.`,
    )
    if (failsOnWidening && wideningCount > 0) process.exitCode = 1
  } else console.log(toNormalizedYaml(policy).trimEnd())
  for (const line of formatDiagnostics(file, warnings)) console.error(line)
  if (isStrict && warnings.length > 0) process.exitCode = 1
}
