import { readMigrations, survey } from './scripts/survey.js'

/** Never reached: the gate has a lower limit for each path. At its own, Next would cut a body short. */
const BODY_LIMIT = '33mb'

/** @type {import('next').NextConfig} */
const config = {
  output: 'standalone',
  env: {
    IAP_ADMIN_SURVEY: JSON.stringify(survey(import.meta.dirname)),
    IAP_ADMIN_MIGRATIONS: JSON.stringify(readMigrations(import.meta.dirname)),
  },
  outputFileTracingRoot: import.meta.dirname,
  outputFileTracingExcludes: { '*': ['node_modules/sharp/**', 'node_modules/@img/**'] },
  // PGlite reads its WebAssembly from beside its own code, so it cannot be bundled.
  serverExternalPackages: ['@electric-sql/pglite'],
  images: { unoptimized: true },
  poweredByHeader: false,
  // Next would send this redirect before the middleware has seen the request.
  skipTrailingSlashRedirect: true,
  // Lets the middleware see the header that tells a prefetch from a visit.
  skipProxyUrlNormalize: true,
  devIndicators: false,
  agentRules: false,
  experimental: {
    // Each route is loaded when it is first asked for, which shortens the start.
    preloadEntriesOnStart: false,
    // For forbidden() and unauthorized().
    authInterrupts: true,
    proxyClientMaxBodySize: BODY_LIMIT,
    serverActions: { bodySizeLimit: BODY_LIMIT },
    // This check would make the build use the network.
    agentUpgrade: false,
  },
}

export default config
