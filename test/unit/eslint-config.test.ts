import { resolve } from 'node:path'
import { ESLint } from 'eslint'
import ts from 'typescript'
import tsEslint from 'typescript-eslint'
import { expect, it } from 'vitest'

async function brokenRules(eslint, filePath, text) {
  const [{ messages }] = await eslint.lintText(text, { filePath })
  return messages.map(({ ruleId }) => ruleId)
}

// Loading the whole project's types takes seconds, and these rules do not use them.
const withoutTypes = new ESLint({ overrideConfig: tsEslint.configs.disableTypeChecked })

it.each([
  [
    'a role check behind void',
    'app/admin/page.tsx',
    "import { requireRole } from '@/lib/server/access'\nvoid requireRole('admin')",
    'no-restricted-syntax',
  ],
  [
    'a forbid() that is not awaited',
    'app/admin/page.tsx',
    "import { forbid } from '@/lib/server/access'\nvoid forbid('No.')",
    'no-restricted-syntax',
  ],
  [
    'a page that imports the emulator',
    'app/admin/page.tsx',
    "import '@/cli/emulator/token-signer'",
    'iap-admin/layers',
  ],
  [
    'an import from a higher layer',
    'lib/iap/keys.ts',
    "import '../server/runtime/runtime'",
    'iap-admin/layers',
  ],
  [
    'a type exported from a higher layer',
    'lib/store/db/schema.ts',
    "export type { Store } from '../store'",
    'iap-admin/layers',
  ],
  [
    'a dynamic import from a higher layer',
    'lib/server/runtime/log.ts',
    "await import('../access')",
    'iap-admin/layers',
  ],
  [
    'an import of Next in a layer that must not know it',
    'lib/iap/keys.ts',
    "import 'next/headers'",
    'no-restricted-imports',
  ],
  [
    'process.env in a layer that must not read it',
    'lib/iap/keys.ts',
    'export const url = process.env.URL',
    'no-restricted-globals',
  ],
])('the linter refuses %s', async (_, filePath, text, rule) => {
  expect(await brokenRules(withoutTypes, filePath, text)).toContain(rule)
})

it('the linter refuses a promise that is not awaited, such as a role check', async () => {
  const filePath = resolve('app/admin/page.tsx')
  const text = "declare function requireRole(role: string): Promise<void>\nrequireRole('admin')"
  // This rule needs types, so it gets a program of this one file.
  const options = { strict: true, lib: ['lib.es5.d.ts'], types: [] }
  const host = ts.createCompilerHost(options)
  host.readFile = (name) => (resolve(name) === filePath ? text : ts.sys.readFile(name))
  const parserOptions = { projectService: false, programs: [ts.createProgram([filePath], options, host)] }
  const eslint = new ESLint({ overrideConfig: { languageOptions: { parserOptions } } })
  expect(await brokenRules(eslint, filePath, text)).toContain('@typescript-eslint/no-floating-promises')
})

const unchanged = new ESLint()

it.each(['postcss.config.mjs', 'components/ui/unused.tsx', 'lib/utils.ts', 'app/admin/own/page.tsx'])(
  'the linter holds a company’s own %s to the rule on role checks, and to no rule of style',
  async (file) => {
    const untidy = 'var unused = process.env.A\nexport function f(a) { if (a)\n return 1 }'
    expect(await brokenRules(unchanged, file, untidy)).toEqual([])
    expect(await brokenRules(unchanged, file, "void requireAnyRole(['a'])")).toEqual(['no-restricted-syntax'])
  },
)
