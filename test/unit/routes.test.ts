import { existsSync, readFileSync } from 'node:fs'
import { ESLint } from 'eslint'
import { describe, expect, it } from 'vitest'
import { parsePolicy, rolesWithin } from '@/lib/policy/policy'
import { readPolicyText } from '@/lib/policy/file'
import { ALL_PAGES, PAGES } from '@/lib/server/pages'
import { routePathOf, sourceFiles } from '../../scripts/source.js'
import { actionFaultsIn } from '../../scripts/check/actions'
import { layoutFaultsIn } from '../../scripts/check/layouts'
import { faultsIn } from '../../scripts/check/routes'

const files = new Map(
  sourceFiles('.')
    .filter((file) => /\.([cm]?[jt]sx?|mdx?)$/.test(file))
    .map((file) => [file, readFileSync(file, 'utf8')]),
)
const policy = parsePolicy(await readPolicyText(['policy.yaml', 'policy.example.yaml'].find(existsSync)))
const includes = (role, other) => rolesWithin(policy, role).includes(other)
const faultsBy = (check) =>
  [...files].flatMap(([file, text]) => check(file, text).map((fault) => `${file}: ${fault}`))

it('every page and handler starts with its check', () => {
  expect(
    faultsBy((file, text) => (file.startsWith('app/') ? faultsIn(file.slice(4), text, ALL_PAGES) : [])),
  ).toEqual([])
  expect(
    [...files.keys()].filter((file) => /^(src\/)?pages\//.test(file)),
    'The Pages Router is not gated by role',
  ).toEqual([])
})

it('every Server Action starts with its check, wherever it is', () => {
  expect(faultsBy(actionFaultsIn)).toEqual([])
})

it('no layout reads more than the lowest of its pages may', () => {
  expect(faultsBy((file) => layoutFaultsIn(file, files, ALL_PAGES, includes))).toEqual([])
})

it('every entry in the table of pages is a page', () => {
  const paths = [...files.keys()]
    .filter((file) => /^app\/(.*\/)?page\.\w+$/.test(file))
    .map((file) => routePathOf(file.split('/').slice(1, -1)))
  expect(paths).toEqual(expect.arrayContaining(ALL_PAGES.map(({ path }) => path)))
})

describe('an action', () => {
  const imports = "import { getIdentity, requireRole } from '@/lib/server/access'\n"
  const exported = (code) => `/** Actions. */ "use server"\n${imports}${code}`
  const check = "await requireRole('support')"

  it.each([
    exported(
      `export async function a() { ${check} }; export type { T } from './t'; async function helper() {}`,
    ),
    exported(`export const a = async (id = 1) => { const { email } = ${check} }`),
    exported(
      `const ROLE = 'support'; async function a() { await requireRole(ROLE) }; export { a as default }`,
    ),
    exported('export default async function () { await getIdentity() }'),
    `${imports}const x = <form action={async () => { 'use server'; ${check} }} />`,
    "// 'use server'\nexport const words = 'use server'",
  ])('is accepted with its check first (%#)', (text) => {
    expect(actionFaultsIn('components/a.tsx', text)).toEqual([])
  })

  it.each([
    [
      'beside a checked one',
      exported(`export async function a() { ${check} }; export async function b() {}`),
    ],
    ['that checks late', exported(`export async function a() { await pay(); ${check} }`)],
    ['that does not await', exported("export async function a() { requireRole('support') }")],
    ['that acts in a default value', exported(`export async function a(x = pay()) { ${check} }`)],
    ['whose caller chooses the role', exported('export async function a(role) { await requireRole(role) }')],
    [
      'whose caller chooses the role in a field',
      exported('export async function a(x) { await requireRole(x.role) }'),
    ],
    [
      'whose check is another function',
      exported(`export async function a() { ${check}; function requireRole() {} }`),
    ],
    ['in a wrapper', exported(`export const a = wrap(async () => { ${check} })`)],
    ['that can be replaced', exported(`export let a = async () => { ${check} }`)],
    ['from elsewhere', exported("export { a } from './other'")],
    ['among all from elsewhere', exported("export * from './other'")],
    [
      'inline, in a checked page',
      `${imports}export default async function P() { ${check}; async function a() { 'use server' } }`,
    ],
    ['inline, on one line', 'const x = <form action={async () => { "use server"; await pay() }} />'],
    ['as a method', "const o = { async a() { 'use strict'; 'use server' } }"],
    ['that is cached for all', "async function a() { 'use cache: remote' }"],
  ])('%s is refused', (_, text) => {
    expect(actionFaultsIn('components/a.tsx', text)).toHaveLength(1)
  })
})

describe('a layout or loading.tsx', () => {
  const imports = "import { getIdentity, requireRole } from '@/lib/server/access'\n"
  const reading = (check = '') =>
    `${imports}export default async function L() { ${check}; return await load() }`
  const showing = (from) => `import { X } from '${from}'\nexport default function L() { return <X /> }`

  it.each([
    [0, ['auditor', 'auditor'], reading()],
    [0, [null, 'auditor'], reading('await getIdentity()')],
    [0, ['auditor', 'admin'], reading("await requireRole('auditor')")],
    [0, [null, 'auditor'], showing('@/app/_components/blocks')],
    [0, [null, 'auditor'], showing('./tabs')],
    [1, [null, 'auditor'], reading()],
    [1, ['auditor', 'admin'], reading()],
    [1, [null, 'auditor'], reading("await requireRole('auditor')")],
    [1, ['auditor', 'admin'], reading("await requireRole('admin')")],
    [1, [null, 'auditor'], showing('./totals')],
    [1, [null, 'auditor'], showing('./figures')],
    [1, [null, 'auditor'], showing('node:fs')],
  ])('has %i faults around pages for %j (%#)', (count, roles, text) => {
    const pages = roles.map((role, index) => ({ path: `/x/p${index}`, role }))
    for (const file of ['app/x/layout.tsx', 'app/x/loading.tsx', 'app/x/@side/default.tsx']) {
      const all = new Map([
        ...files,
        ['app/x/p0/page.tsx', ''],
        ['app/x/(group)/p1/page.tsx', ''],
        ['app/x/tabs.tsx', "'use client'\nimport useSWR from 'swr'"],
        ['app/x/totals.tsx', 'export async function X() { return await load() }'],
        ['app/x/figures.ts', 'export const X = 1'],
        [file, text.replace("'./", "'@/app/x/")],
      ])
      expect(layoutFaultsIn(file, all, pages, includes)).toHaveLength(count)
    }
  })
})

describe('the walk can fail', () => {
  const imports = "import { getIdentity, requireRole, route } from '@/lib/server/access'\n"
  const page = (body) => `${imports}export default async function Page() { ${body} }`
  const checked = "route(async () => { await requireRole('admin') })"

  it.each([
    ['no check', 'admin/page.tsx', page('return null')],
    ['a check in a comment', 'admin/page.tsx', page("/* await requireRole('viewer') */ return null")],
    ['a check that is not awaited', 'admin/page.tsx', page("requireRole('viewer')")],
    [
      'a check after the data',
      'admin/page.tsx',
      page("const data = await load(); await requireRole('viewer')"),
    ],
    ['a check that is caught', 'admin/page.tsx', page("await requireRole('viewer').catch(() => {})")],
    ['a check of its own making', 'admin/page.tsx', page("await requireRole('viewer')").replace(imports, '')],
    ['another role than the table’s', 'admin/people/page.tsx', page("await requireRole('viewer')")],
    ['a page missing from the table', '(group)/new/page.js', page("await requireRole('admin')")],
    [
      'unchecked metadata',
      'page.tsx',
      `${page('await getIdentity()')} export function generateMetadata() {}`,
    ],
    ['a page from elsewhere', 'page.tsx', "export { default } from './other'"],
    [
      'one unchecked method',
      'api/x/route.ts',
      `${imports}export const GET = ${checked}; export async function POST() {}`,
    ],
    [
      'a handler outside route()',
      'api/x/route.ts',
      `${imports}export async function GET() { await getIdentity() }`,
    ],
    [
      'an admin route for anybody',
      'api/admin/x/route.ts',
      `${imports}export const GET = route(async () => { await getIdentity() })`,
    ],
    ['handlers from elsewhere', 'api/x/route.ts', "export * from './other'"],
    ['destructured handlers', 'api/x/route.ts', 'export const { GET } = handlers'],
    ['a generated sitemap', 'sitemap.ts', ''],
  ])('on %s', (_, file, text) => {
    expect(faultsIn(file, text, PAGES)).toHaveLength(1)
  })
})

it.each([
  [
    'app/admin/page.tsx',
    "import { requireRole } from '@/lib/server/access'\nrequireRole('admin')",
    '@typescript-eslint/no-floating-promises',
  ],
  [
    'app/admin/page.tsx',
    "import { requireRole } from '@/lib/server/access'\nvoid requireRole('admin')",
    'no-restricted-syntax',
  ],
  ['app/admin/page.tsx', "import '@/cli/emulator/signer'", 'no-restricted-imports'],
  ['lib/iap/keys.ts', "import '../server/runtime'", 'no-restricted-imports'],
  ['lib/iap/keys.ts', 'export const url = process.env.URL', 'no-restricted-globals'],
])('the linter refuses a slip in %s (%#)', async (filePath, text, rule) => {
  // In CI the parser otherwise reads the file from disk, not the text that it is given.
  const overrideConfig = { languageOptions: { parserOptions: { disallowAutomaticSingleRunInference: true } } }
  const [{ messages }] = await new ESLint({ overrideConfig }).lintText(text, { filePath })
  expect(messages.map(({ ruleId }) => ruleId)).toContain(rule)
})
