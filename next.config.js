// A company's own options go under `next` in app.config.ts, and its plugins in next.plugins.js.
import { existsSync } from 'node:fs'
import { require as load } from 'tsx/cjs/api'

// Node 20 cannot import TypeScript by itself.
/** @type {unknown} */
const loaded = load('./scripts/check/build-manifest.ts', import.meta.url)
const { CONFIG, loadPageIcons, readMigrations, createBuildManifest } =
  /** @type {typeof import('./scripts/check/build-manifest')} */ (loaded)
/** @type {unknown} */
const loadedPlugins = load('./scripts/check/next-plugins.ts', import.meta.url)
const { withPlugins } = /** @type {typeof import('./scripts/check/next-plugins')} */ (loadedPlugins)

const manifest = createBuildManifest(import.meta.dirname)
const own = /** @type {import('next').NextConfig} */ (CONFIG.next ?? {})

/** Next would truncate a body at this limit. No request reaches it, because the gate's limits are lower. */
const BODY_LIMIT = '33mb'

/** @type {import('next').NextConfig} */
const config = {
  ...own,
  output: 'standalone',
  env: {
    IAP_ADMIN_BUILD_MANIFEST: JSON.stringify(manifest),
    IAP_ADMIN_MIGRATIONS: JSON.stringify(readMigrations(import.meta.dirname)),
    IAP_ADMIN_PAGE_ICONS: JSON.stringify(await loadPageIcons(CONFIG.pages)),
  },
  outputFileTracingRoot: import.meta.dirname,
  outputFileTracingExcludes: {
    ...own.outputFileTracingExcludes,
    '*': [
      ...(own.serverExternalPackages?.includes('sharp')
        ? []
        : ['node_modules/sharp/**', 'node_modules/@img/**']),
      ...(own.outputFileTracingExcludes?.['*'] ?? []),
    ],
  },
  // PGlite reads its WebAssembly from beside its own code, so it cannot be bundled.
  serverExternalPackages: ['@electric-sql/pglite', ...(own.serverExternalPackages ?? [])],
  images: { unoptimized: true },
  poweredByHeader: false,
  // Next would send the trailing-slash redirect before the gate has seen the request.
  skipTrailingSlashRedirect: true,
  // This lets the gate see the header that tells a prefetch from a visit.
  skipProxyUrlNormalize: true,
  // This turns off streaming metadata, with which a page can lose its title for a moment when it refreshes.
  htmlLimitedBots: /.*/,
  devIndicators: false,
  agentRules: false,
  experimental: {
    // Each route is loaded on its first request, which shortens start-up.
    preloadEntriesOnStart: false,
    // This enables Next's forbidden() and unauthorized().
    authInterrupts: true,
    proxyClientMaxBodySize: BODY_LIMIT,
    serverActions: { bodySizeLimit: BODY_LIMIT },
    // Next's upgrade check would make the build use the network.
    agentUpgrade: false,
    // Next's data cache stays in memory, because the image's files are read-only.
    isrFlushToDisk: false,
    // Next calls this option deprecated, so it is set only where it is needed.
    ...(manifest.usesCacheDirective && { useCache: true }),
  },
}

const pluginsFile = new URL('next.plugins.js', import.meta.url)

export default existsSync(pluginsFile) ? withPlugins(config, () => import(pluginsFile.href)) : config
