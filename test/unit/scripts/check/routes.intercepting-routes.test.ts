import { expect, it } from 'vitest'
import { warningsByFile } from './sample-project'

const MODAL = 'app/invoices/@modal/(.)[id]/page.tsx'
const TARGET = { path: '/invoices/[id]', title: 'Invoice', role: 'support' }
const pageFor = (role) => `import { requireRole } from '@/lib/server/access'
  export default async function Page() { await requireRole('${role}') }`

it.each([
  ['its target’s role', MODAL, 'support', [TARGET]],
  ['another name for the parameter', 'app/@modal/(.)invoices/[number]/page.tsx', 'support', [TARGET]],
  ['an entry of its own', MODAL, 'admin', [TARGET, { ...TARGET, path: '/invoices/(.)[id]', role: 'admin' }]],
])('accepts an intercepting route with %s', (_, file, role, pages) => {
  expect(warningsByFile({ [file]: pageFor(role) }, pages)[file]).toEqual([])
})

it.each([
  ['another role than its target', [TARGET], 'must check the same roles as /invoices/[id]'],
  ['a target that is not listed', [], ': /invoices/[id] needs an entry with role viewer'],
])('warns of an intercepting route with %s', (_, pages, warning) => {
  expect(warningsByFile({ [MODAL]: pageFor('viewer') }, pages)[MODAL]).toEqual([
    expect.stringContaining(warning),
  ])
})

it('counts an intercepting route among the pages that a layout wraps', () => {
  const files = {
    'app/feed/layout.tsx': 'export default async function Layout() { await load() }',
    'app/feed/page.tsx': pageFor('viewer'),
    'app/feed/(..)invoices/[id]/page.tsx': pageFor('support'),
  }
  const pages = [TARGET, { path: '/feed', title: 'Feed', role: 'viewer' }]
  expect(warningsByFile(files, pages)['app/feed/layout.tsx']).toEqual([
    expect.stringContaining('wraps pages of different roles'),
  ])
})
