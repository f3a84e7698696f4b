import { expect, it } from 'vitest'
import { withPlugins } from '@/scripts/check/next-plugins'

function apply(plugins) {
  const config = {
    output: 'standalone',
    skipTrailingSlashRedirect: true,
    skipProxyUrlNormalize: true,
    images: { unoptimized: true },
    env: { IAP_ADMIN_BUILD_MANIFEST: '{}' },
    experimental: { authInterrupts: true },
  }
  return withPlugins(config, async () => ({ default: plugins }))('phase-production-build', {})
}

it.each([
  ['an object', (config) => ({ ...config, turbopack: {} })],
  ['a promise', async (config) => ({ ...config, turbopack: {} })],
  [
    'a function of the phase',
    (config) => (phase) => ({ ...config, turbopack: phase.endsWith('build') && {} }),
  ],
])('takes the configuration that a plugin returns as %s', async (_, plugins) => {
  expect(await apply(plugins)).toMatchObject({ output: 'standalone', turbopack: {} })
})

it.each([
  ['exports no function', {}, /Export a function/],
  ['returns nothing', () => {}, /must return the configuration/],
  ['adds rewrites', (config) => ({ ...config, rewrites() {} }), /^next.plugins.js: rewrites would bypass/],
  ['replaces experimental', (config) => ({ ...config, experimental: {} }), /experimental.authInterrupts/],
  ['replaces env in place', (config) => Object.assign(config, { env: {} }), /env.IAP_ADMIN_BUILD_MANIFEST/],
])('refuses a next.plugins.js that %s', async (_, plugins, error) => {
  await expect(apply(plugins)).rejects.toThrow(error)
})
