import { expect, it } from 'vitest'
import { findMisplacedFiles } from '@/scripts/check/misplaced-files'

it.each([
  ['src/middleware.ts', /one middleware/],
  ['app/desk/middleware.ts', /one middleware/],
  ['next.config.ts', /Use next in app.config.ts/],
  ['next.plugins.ts', /only next.plugins.js is read/],
  ['src/app/desk/page.tsx', /Move it under app/],
  ['app/_old/page.tsx', /starts with _/],
  ['app/healthz/route.ts', /clashes with the health check/],
  ['app/(own)/admin/page.tsx', /clashes with app\/admin\/page.tsx/],
  ['app/layout.js', /clashes with app\/layout.tsx/],
  ['public/admin', /clashes with/],
  ['migrations/1/up.sql', /directly in migrations/],
])('warns that the file %s is misplaced', (file, warning) => {
  const files = [
    'app/layout.tsx',
    'app/admin/page.tsx',
    'app/(own)/layout.tsx',
    'app/@side/admin/page.tsx',
    'middleware.ts',
    file,
  ]
  expect(findMisplacedFiles('test', files)).toEqual([expect.stringMatching(warning)])
})
