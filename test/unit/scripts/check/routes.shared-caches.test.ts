import { describe, expect, it } from 'vitest'
import { warningsFor } from './sample-project'

const imports = `import { unstable_cache, unstable_cache as cached } from 'next/cache'
  import { getIdentity, requireRole } from '@/lib/server/access'
  import { requireSupport } from '@/lib/auth'
`
const warningsIn = (code) => warningsFor('lib/rates.ts', code.replace('IMPORTS', imports))

describe.each([
  ['the directive in a function', (body) => `IMPORTS async function read(id) { 'use cache'; ${body} }`],
  [
    'the directive in a file',
    (body) => `'use cache: remote'\nIMPORTS export async function read(id) { ${body} }`,
  ],
  ['unstable_cache', (body) => `IMPORTS const read = unstable_cache(async (id) => { ${body} })`],
  [
    'unstable_cache by another name',
    (body) => `IMPORTS async function f(id) { ${body} }; const read = cached(f)`,
  ],
])('a function that is cached with %s', (_, withBody) => {
  it('may depend on its arguments', () => {
    expect(warningsIn(withBody('const rate = await load(id); return rate'))).toEqual([])
  })

  it.each([
    ["await requireRole('support')", 'requireRole'],
    ['return load(await getIdentity())', 'getIdentity'],
    ['await requireSupport()', 'requireRole'],
  ])('may not contain `%s`, and the warning gives the remedy', (body, name) => {
    expect(warningsIn(withBody(body))).toEqual([expect.stringContaining(`Call ${name}() outside`)])
  })
})

it('unstable_cache may read a variable of the enclosing function only if that is in its key', () => {
  const withKey = (key) => `IMPORTS const LIMIT = 5
    async function list() {
      const { email } = await getIdentity()
      return unstable_cache(() => load(email, LIMIT), ${key})()
    }`
  expect(warningsIn(withKey("['invoices']"))).toEqual([expect.stringContaining('Pass email as an argument')])
  expect(warningsIn(withKey("['invoices', email]"))).toEqual([])
})
