import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { PolicyError, quote, suggest } from '../../lib/policy/model/diagnostics'
import { parsePolicy } from '../../lib/policy/parse/parse-policy'
import { readPolicyText } from '../../lib/policy/parse/read-file'
import { rolesOf } from '../../lib/server/config'
import { ALL_PAGES } from '../../lib/server/pages'

/**
 * Warns of the errors in a fork's policy.yaml, or else of the roles that the code checks and the file lacks.
 * These warnings stay out of the manifest, and so off /admin: the app checks the policy that it runs with,
 * which may be another.
 */
export async function findPolicyWarnings(
  root: string,
  fileByRole: Record<string, string>,
): Promise<string[]> {
  const path = join(root, 'policy.yaml')
  if (!existsSync(path)) return []
  try {
    const names = parsePolicy(await readPolicyText(path)).roles.map(({ name }) => name)
    return [...new Set([...Object.keys(fileByRole), ...ALL_PAGES.flatMap(rolesOf)])]
      .filter((role) => !names.includes(role))
      .map(
        (role) =>
          `${fileByRole[role] ?? 'app.config.ts'}: policy.yaml has no role ${quote(role)}. ${suggest(role, names)}`,
      )
  } catch (error) {
    if (!(error instanceof PolicyError)) throw error
    return ['policy.yaml is not valid, so the app will not start with it.', ...error.format('policy.yaml')]
  }
}
