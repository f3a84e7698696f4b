import { readFileSync } from 'node:fs'
import { parse } from 'yaml'
import { toNormalizedYaml } from '@/lib/policy/diff/normalized-yaml'
import { parsePolicy } from '@/lib/policy/parse/parse-policy'

export const exampleYaml = readFileSync('policy.demo.yaml', 'utf8')
export const exampleJson = JSON.stringify(parse(exampleYaml), null, '\t')
export const normalize = (text) => toNormalizedYaml(parsePolicy(text))

/** Returns the errors in a policy, as they would be printed for a file named p.yaml. */
export function errorsIn(text) {
  try {
    parsePolicy(text)
    return []
  } catch (error) {
    if (!error.format) throw error
    return error.format('p.yaml')
  }
}

export const withRule = (rule) => `version: 1\nroles:\n  admin:\n    allow:\n      - ${rule}\n`
export const withRequest = (terms) => `version: 1\nroles:\n  admin:\n    request: { ${terms} }`

/** Has nine lines, so whatever is added to it starts on line 10. */
export const payoutPolicy = `version: 1
roles:
  viewer: { allow: [{ domain: example.com }] }
  pay: { description: 'Pays: "all" # of it', allow: [{ group: fin@example.com }] }
  approve: { allow: [{ group: lead@example.com }], request: { allow: [{ domain: example.com }] } }
  boss: { includes: pay, allow: [{ email: boss@example.com }], request: { allow: [{ group: top@example.com }] } }
  oncall: { includes: pay, request: { approvals: 0, allow: [{ group: sre@example.com }] } }
  guest: { allow: [{ source: [identity_platform, workforce] }] }
deny: [{ email: out@example.com }]
`

/** Adds an exclusive pair on line 10, and a test on line 12. */
export const withTest = (fields) =>
  `${payoutPolicy}exclusive: [[pay, approve]]\ntests:\n  - { name: T, ${fields} }\n`
