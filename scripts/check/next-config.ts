import type { NextConfig } from 'next'

/** Options that would make Next answer or route a request without the gate, each with its remedy. */
export const OPTIONS_THAT_BYPASS_GATE: Readonly<Record<string, string>> = {
  rewrites:
    'The middleware sees a path before it is rewritten. Use redirects in app.config.ts, or add a page that checks for itself.',
  redirects: 'Next sends these without a token. Use redirects in app.config.ts.',
  basePath: 'The middleware knows pages by their own paths. Give the app a host name of its own.',
  assetPrefix: 'Assets must pass the middleware too. Leave it out.',
  i18n: 'It adds paths that the middleware does not know. Use a [locale] folder.',
  pageExtensions:
    'The middleware knows only .js, .jsx, .ts and .tsx pages. Leave it out, and import an .mdx file from such a page.',
  cacheComponents:
    'It serves one person what was rendered for another. Leave it out: "use cache" works without it.',
  adapterPath: 'It replaces the app’s own server. Leave it out.',
}

/** Returns the errors that a fork can cause by editing next.config.js, or with a plugin. */
export function validateNextConfig(config: NextConfig, file = 'next.config.js'): string[] {
  const { experimental = {}, images } = config
  const remediesByOption = {
    skipTrailingSlashRedirect:
      !config.skipTrailingSlashRedirect && 'Next would redirect without a token. Leave it true.',
    skipProxyUrlNormalize:
      !config.skipProxyUrlNormalize && 'The middleware must see a request as it came. Leave it true.',
    output:
      config.output !== 'standalone' &&
      'Only the app’s own server sends every request through it. Leave it "standalone".',
    images: !images?.unoptimized && 'The optimiser fetches and caches without a token. Leave it unoptimized.',
    'experimental.trustHostHeader':
      'trustHostHeader' in experimental &&
      'Next would fetch from a host that the client names. request.url is right without it.',
    'experimental.caseSensitiveRoutes':
      experimental.caseSensitiveRoutes &&
      'The middleware would resolve paths otherwise than Next. Leave it out.',
  }
  return [
    ...Object.entries(OPTIONS_THAT_BYPASS_GATE).filter(([name]) => (config as Record<string, unknown>)[name]),
    ...Object.entries(remediesByOption),
  ].flatMap(([name, remedy]) => (remedy ? `${file}: ${name} would bypass the middleware. ${remedy}` : []))
}
