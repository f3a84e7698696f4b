import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { afterAll, expect, it } from 'vitest'
import { kim, LAB, lee, startLab } from '../support/lab'

const app = await startLab()
afterAll(() => app.stop())

/**
 * Each page prints its own role. Kim has every role, so her answer shows which page Next serves. Lee has
 * none, so his answer shows which role the middleware requires.
 */
async function resolve(path, headers) {
  const [served, gated] = await Promise.all([kim, lee].map((as) => app.request(path, { as, headers })))
  expect(gated.body).not.toContain('GATED-DATA')
  return { served: /PAGE-(\w+)/.exec(served.body)?.[1] ?? 'none', gated: gated.json?.role ?? 'open' }
}

it.each([
  ['/lab/docs/a/b', 'many'],
  ['/lab/docs/a/b/c/', 'many'],
  ['/lab/docs/a', 'one'],
  ['/lab/docs/a%2Fb', 'one'],
  ['/lab/docs/secret', 'fixed'],
  ['/lab/docs/%73ecret', 'one'],
  ['/lab/docs/%70ublic', 'one'],
  ['/lab/docs/public', 'open'],
  ['/lab/docs/public.rsc', 'one'],
  ['/lab/docs/export', 'open'],
  ['/lab/docs/notes.txt', 'open'],
  ['/lab/docs/a/edit', 'edit'],
  ['/lab/docs/new/edit', 'kind'],
  ['/lab/docs/public/../a/b', 'many'],
  ['/lab/wiki', 'any'],
  ['/lab/wiki/a/b', 'any'],
  ['/lab/photo/1', 'open'],
  ['/lab/_odd.name', 'odd'],
])('%s is the page for %s, to Next and to the middleware', async (path, role) => {
  expect(await resolve(path)).toEqual({ served: role, gated: role })
})

it('the middleware checks the role of a page that intercepts another', async () => {
  expect(await resolve('/lab/photo/1', { 'next-url': '/lab/feed' })).toEqual({
    served: 'modal',
    gated: 'modal',
  })
})

it('an intercepting route without an entry shares its target’s, and is not listed as a page', async () => {
  const support = { served: 'support', gated: 'support' }
  expect(await resolve('/lab/invoices/1', { 'next-url': '/lab/feed' })).toEqual(support)
  expect((await resolve('/lab/feed/(..)invoices/1')).gated).toBe('support')
  expect((await app.page('/admin/policy', kim)).body).not.toContain('(..)invoices')
})

it('no layout is shown without its role, under Next’s data paths or to the router', async () => {
  const buildId = readFileSync(`${LAB}/dist/app/.next/BUILD_ID`, 'utf8')
  expect((await app.request(`/_next/data/${buildId}/lab/docs/a/b.json`, { as: lee })).code).toBe('not_found')
  for (const headers of [{ rsc: '1' }, { rsc: '1', 'next-router-prefetch': '1' }]) {
    expect((await app.request('/lab/wiki/a?_rsc', { as: lee, headers })).code).toBe('forbidden')
  }
})

it('the middleware agrees with Next on any spelling of a path', async () => {
  const segment = fc.constantFrom(
    ...'docs %64ocs DOCS wiki feed photo (..)photo a public %70ublic secret export new edit notes.txt a.rsc public.rsc a.json . .. %2e%2e %2F docs%2Fsecret [id] %5B...slug%5D [[...path]] caf%C3%A9 a;b a\\b a#b index'.split(
      ' ',
    ),
    '',
  )
  const path = fc
    .tuple(
      fc.constantFrom('/lab', '/lab/docs', '/lab/docs', '/lab/wiki'),
      fc.array(segment, { maxLength: 3 }),
    )
    .map((parts) => parts.flat().join('/'))
  // Many of the samples are equal, and each is requested only once.
  for (const each of new Set(fc.sample(path, { seed: 10, numRuns: 700 }))) {
    const { served, gated } = await resolve(each)
    // Where Next serves nothing, a refusal is as good as its 404.
    expect(served, each).toBeOneOf([gated, 'none'])
  }
})
