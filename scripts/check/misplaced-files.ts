import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { parseAppFile } from './routes'

/** Patterns for files that have no effect where they are, each with its warning. */
const IGNORED_FILES: readonly (readonly [RegExp, string])[] = [
  [
    /^(src\/|app\/(.+\/)?)(middleware|proxy)\.[jt]s$|^(middleware|proxy)\.js$/,
    'Next runs one middleware, and that is middleware.ts. Use redirects in app.config.ts, or check in the page',
  ],
  [
    /^(src|app)\/instrumentation\.[jt]s$|^instrumentation\.js$/,
    'Next reads only instrumentation.ts. Use onStart or onRequestError in app.config.ts',
  ],
  [
    /^next\.config\.(?!js$)\w+$/,
    'Next reads only next.config.js. Use next in app.config.ts, or next.plugins.js',
  ],
  [/^next\.plugins?\.(?!js$)\w+$|^next\.plugin\.js$/, 'only next.plugins.js is read. Rename it'],
  [/^app\.config\.(?!ts$)\w+$/, 'only app.config.ts is read. Move its keys there'],
  [
    /^eslint\.config\.(?!js$)\w+$/,
    'ESLint reads eslint.config.js first. Name yours with --config, in a script of your own',
  ],
  [/^src\/(app|pages)\/(.+\/)?(page|route|index)\.\w+$/, 'Next ignores src/ beside app/. Move it under app/'],
  [
    /^app\/(.+\/)?_[^/]*\/(.+\/)?(page|route)\.[jt]sx?$/,
    'Next serves nothing from a folder that starts with _. Rename the folder',
  ],
  [/^migrations\/.+\/.+\.sql$/i, 'only the files directly in migrations/ run. Move it there'],
]

/** Warns of files that have no effect where they are, and of files that clash with another. */
export function findMisplacedFiles(root: string, files: readonly string[]): string[] {
  // Two files clash if they serve the same path, or if they are the same special file, such as layout.js
  // and layout.tsx in one folder. A stem is a file's path without its extension.
  const ownersByPath = new Map([['/healthz', 'the health check']])
  const ownersByStem = new Map<string, string>()
  const warnings = files.flatMap((file) => {
    const appFile = parseAppFile(file)
    const isRoute = /^(page|route)\.[jt]sx?$/.test(appFile?.name ?? '') && !file.includes('/@')
    const path = isRoute ? appFile?.path : /^public(\/.+)/.exec(file)?.[1]
    const stem = appFile && /^(.+\/(layout|error|not-found|forbidden|unauthorized))\.[jt]sx?$/.exec(file)?.[1]
    const owners = stem ? ownersByStem : ownersByPath
    const key = stem ?? path
    const previousOwner = key && owners.get(key)
    if (key) owners.set(key, file)
    const warning = previousOwner
      ? `it clashes with ${previousOwner}. Rename one`
      : IGNORED_FILES.find(([pattern]) => pattern.test(file))?.[1]
    return warning ? `${file}: ${warning}.` : []
  })
  return existsSync(join(root, 'policy.yml'))
    ? [...warnings, 'policy.yml: only policy.yaml is used and shipped. Rename it.']
    : warnings
}
