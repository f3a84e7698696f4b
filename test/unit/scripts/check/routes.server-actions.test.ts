import { expect, it } from 'vitest'
import { warningsFor } from './sample-project'

const imports = "import { getIdentity, requireRole } from '@/lib/server/access'\n"
const exported = (code) => `/** Actions. */ "use server"\n${imports}${code}`
const check = "await requireRole('support')"

it.each([
  [
    'an exported action beside a type and a private helper',
    exported(
      `export async function a() { ${check} }; export type { T } from './t'; async function helper() {}`,
    ),
  ],
  [
    'an arrow function that uses the result of its check',
    exported(`export const a = async (id = 1) => { const { email } = ${check} }`),
  ],
  [
    'an action whose role is a constant',
    exported(
      `const ROLE = 'support'; async function a() { await requireRole(ROLE) }; export { a as default }`,
    ),
  ],
  [
    'a default export that checks only the identity',
    exported('export default async function () { await getIdentity() }'),
  ],
  [
    'an inline action that starts with its check',
    `${imports}const x = <form action={async () => { 'use server'; ${check} }} />`,
  ],
  ['a file that only mentions "use server"', "// 'use server'\nexport const words = 'use server'"],
])('accepts %s', (_, text) => {
  expect(warningsFor('components/a.tsx', text)).toEqual([])
})

it.each([
  ['beside a checked one', exported(`export async function a() { ${check} }; export async function b() {}`)],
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
  ['that is re-exported', exported("export { a } from './other'")],
  ['that is re-exported with *', exported("export * from './other'")],
  [
    'that is inline, in a checked page',
    `${imports}export default async function P() { ${check}; async function a() { 'use server' } }`,
  ],
  ['that is inline, on one line', 'const x = <form action={async () => { "use server"; await pay() }} />'],
  ['that is a method', "const o = { async a() { 'use strict'; 'use server' } }"],
])('warns of an action %s', (_, text) => {
  expect(warningsFor('components/a.tsx', text)).toHaveLength(1)
})
