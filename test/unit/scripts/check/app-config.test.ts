import { expect, it } from 'vitest'
import { validateAppConfig } from '@/scripts/check/app-config'

const page = { path: '/refunds', title: 'Refunds', role: 'support' }
const errorsIn = (config) =>
  validateAppConfig(config, ['/', '/admin', '/refunds', '/api/import', '/logo.svg', '/[...unknown]'])

it('accepts an empty configuration', () => {
  expect(errorsIn({})).toEqual([])
})

it('accepts a configuration that has every key', () => {
  const contentPolicy = { 'img-src': ['https://*.example.com/a', 'blob:'], 'style-src': ["'unsafe-inline'"] }
  const config = {
    name: 'Acme',
    pages: [{ ...page, icon: 'receipt-text' }],
    checks: { 'Customer database'() {} },
    bodyLimits: { '/api/import': 32_000_000 },
    contentPolicy,
    logo: '/logo.svg',
    accent: '#0b6b49',
    home: '/refunds?open',
    hidden: ['/audience'],
    redirects: { '/old': '/refunds' },
    next: { serverExternalPackages: ['pdfkit'] },
    guards: ['supportAction'],
    onStart() {},
    onRequestError() {},
  }
  expect(errorsIn(config)).toEqual([])
})

it.each([
  ['a misspelt key', { nmae: 'x' }, /^app.config.ts: Unknown key "nmae". Did you mean "name"/],
  ['a hook that is not a function', { onRequestError: 'sentry' }, /onRequestError: Give a function/],
  ['a check that is not a function', { checks: { Billing: true } }, /checks.Billing: Give a function/],
  ['a check without a name', { checks: { ''() {} } }, /Give each check a name/],
  ['a list of checks', { checks: [() => {}] }, /checks: Give functions by name/],
  ['a misspelt icon', { pages: [{ ...page, icon: 'recipt' }] }, /pages.0.icon: .*Did you mean "receipt"/],
  ['an icon by its component’s name', { pages: [{ ...page, icon: 'ReceiptText' }] }, /mean "receipt-text"/],
  ['an empty name', { name: '' }, /name: Give a name/],
  [
    'a page without a role',
    { pages: [{ ...page, role: undefined }] },
    /pages.0.role: Name a role, or give null/,
  ],
  [
    'a page that does not exist',
    { pages: [{ ...page, path: '/refund' }] },
    /pages.0.path: .*Did you mean "\/refunds"/,
  ],
  ['a page that is listed twice', { pages: [page, page] }, /pages.1.path: .*listed already/],
  [
    'a built-in page that is listed again',
    { pages: [{ ...page, path: '/admin', role: null }] },
    /listed already/,
  ],
  [
    'a body limit that is not a number',
    { bodyLimits: { '/api/import': '2mb' } },
    /bodyLimits.\/api\/import: .*whole number of bytes/,
  ],
  ['a body limit over 32 MiB', { bodyLimits: { '/api/import': 40_000_000 } }, /to 33554432/],
  ['a body limit for a path that does not exist', { bodyLimits: { '/api/*': 1 } }, /Nothing under app/],
  [
    'a wider script-src',
    { contentPolicy: { 'script-src': ["'unsafe-inline'"] } },
    /script-src cannot be widened/,
  ],
  ['two directives in one source', { contentPolicy: { 'img-src': ['a; script-src *'] } }, /one source/],
  ['a keyword source without its quotes', { contentPolicy: { 'img-src': ['self'] } }, /needs its quotes/],
  ['a page with both role and anyRole', { pages: [{ ...page, anyRole: ['a'] }] }, /but not both/],
  [
    'an empty anyRole',
    { pages: [{ ...page, role: undefined, anyRole: [] }] },
    /anyRole: Give a list of roles/,
  ],
  ['a logo that does not exist', { logo: '/none.svg' }, /no file public\/none.svg/],
  ['an accent that is not a colour', { accent: 'red;}' }, /such as #0b6b49/],
  ['a home that is not a listed page', { home: '/' }, /not among the pages/],
  ['a misspelt hidden page', { hidden: ['/audiense'] }, /Did you mean "\/audience"/],
  ['a redirect to another site', { redirects: { '/old': '//other.example' } }, /path of this app/],
  ['a redirect from a pattern', { redirects: { '/old/:id': '/refunds' } }, /exact path/],
  ['a redirect from a path that the app serves', { redirects: { '/admin': '/refunds' } }, /serves this path/],
  ['a redirect to itself', { redirects: { '/a': '/a' } }, /redirected in turn/],
  ['a redirect to a path that does not exist', { redirects: { '/a': '/b' } }, /Nothing under app/],
  [
    'Next’s rewrites',
    { next: { rewrites() {} } },
    /rewrites would bypass the middleware.*Use redirects in app.config.ts/,
  ],
  ['an unknown option for Next', { next: { experimental: {} } }, /Unknown key "experimental"/],
  [
    'the exclusion of the app’s own files from the build',
    { next: { outputFileTracingExcludes: { '*': ['**/middleware.js'] } } },
    /only packages/,
  ],
])('refuses %s', (_, config, error) => {
  expect(errorsIn(config)).toEqual([expect.stringMatching(error)])
})
