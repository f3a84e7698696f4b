import { existsSync, readdirSync } from 'node:fs'
import { join } from 'node:path'

/** Matches the files and folders at the top of a checkout that are not built into the app. */
const NOT_SOURCE =
  /^(\..*|node_modules|dist|bench|docs|examples|test|test-results|next-env\.d\.ts|.*\.(md|ya?ml|tgz|tsbuildinfo|log))$/

/**
 * Lists the app's source files, both the built-in ones and a fork's, in any folder.
 * @param {string} root
 * @param {string} [folder]
 * @returns {string[]} Sorted paths below the root, with forward slashes.
 */
export function sourceFiles(root, folder = '') {
  // Skips the embedded database's folder, which may be anywhere in the checkout.
  if (existsSync(join(root, folder, 'PG_VERSION'))) return []
  return readdirSync(join(root, folder), { withFileTypes: true })
    .filter(({ name }) =>
      folder ? name !== 'node_modules' && name !== '.terraform' : !NOT_SOURCE.test(name),
    )
    .flatMap((entry) =>
      entry.isDirectory() ? sourceFiles(root, `${folder}${entry.name}/`) : folder + entry.name,
    )
    .sort()
}

/**
 * Returns the URL path at which Next serves a folder under app/.
 * @param {string[]} folders
 * @returns {string}
 */
export function routePathOf(folders) {
  const segments = folders.filter((folder) => !/^\(.*\)$|^@/.test(folder))
  return `/${segments.join('/').replace(/%5F/gi, '_')}`
}
