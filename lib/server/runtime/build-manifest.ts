import type { Migration } from '../../store/db/additive-migrations'

/**
 * What the build found in the source. scripts/check/build-manifest.ts creates the manifest, and
 * next.config.js inlines it into the bundles.
 */
export interface BuildManifest {
  /** The path of every page and handler as under app/, of every file in public/, and of Next's assets. */
  routes: string[]
  /**
   * Intercepting routes: Next shows `path` in place of `target` when a person navigates from below `from`.
   * `entryPath` is the path of the entry in the table of pages that gives its roles.
   */
  intercepts: { path: string; target: string; from: string; entryPath: string }[]
  /** Maps each role that a check in the code names to the first file that names it. */
  roles: Record<string, string>
  /** A pattern for the folders whose pages load Tailwind. */
  tailwindPages: string | null
  /** True if any file has the directive 'use cache', which Next must be told to allow. */
  usesCacheDirective: boolean
  /** Warnings about the source, such as a missing access check or a file that Next ignores. */
  warnings: string[]
}

export const BUILD_MANIFEST = JSON.parse(
  process.env.IAP_ADMIN_BUILD_MANIFEST ??
    '{"routes":[],"intercepts":[],"roles":{},"tailwindPages":null,"usesCacheDirective":false,"warnings":[]}',
) as BuildManifest

/** Returns the company's migrations, which the build read from migrations/. */
export function readCompanyMigrations(): Migration[] {
  return JSON.parse(process.env.IAP_ADMIN_MIGRATIONS ?? '[]') as Migration[]
}
