import { expect, it } from 'vitest'
import { validateNextConfig } from '@/scripts/check/next-config'

const REQUIRED_OPTIONS = {
  output: 'standalone',
  skipTrailingSlashRedirect: true,
  skipProxyUrlNormalize: true,
  images: { unoptimized: true },
}

it('accepts an edited next.config.js that adds headers', () => {
  expect(validateNextConfig({ ...REQUIRED_OPTIONS, headers() {} })).toEqual([])
})

it.each([
  ['rewrites', () => {}],
  ['redirects', () => {}],
  ['basePath', '/a'],
  ['images', {}],
  ['skipTrailingSlashRedirect', false],
])('refuses a change to %s, which would bypass the middleware', (name, value) => {
  expect(validateNextConfig({ ...REQUIRED_OPTIONS, [name]: value })).toEqual([
    expect.stringContaining(`${name} would bypass the middleware`),
  ])
})
