// Checks the project before a build and before `next dev`. An error stops either of them. A warning is
// printed, and is also shown on /admin.
import config from '../../app.config'
import type { BuildManifest } from '../../lib/server/runtime/build-manifest'
import { messageWithRootCause } from '../../lib/util/error-cause'
import { ROOT } from '../run-step.js'
import { validateNextConfig } from './next-config'
import { resolveNextConfig } from './next-plugins'

function exitOnErrors(errors: readonly string[]): void {
  for (const error of errors) console.error(error)
  if (errors.length > 0) process.exit(1)
}

// The modules imported below load the table of pages, which assumes that app.config.ts exports an object.
exitOnErrors(
  typeof config === 'object' && config !== null ? [] : ['app.config.ts: Export an object as its default.'],
)
const [{ validateAppConfig }, { checkMigrations, readMigrations }, { listRoutes }, { findPolicyWarnings }] =
  await Promise.all([
    import('./app-config'),
    import('./migrations'),
    import('./build-manifest'),
    import('./policy-file'),
  ])
exitOnErrors([
  ...validateAppConfig(config, listRoutes(ROOT)),
  ...checkMigrations(readMigrations(ROOT)).errors,
])

const { default: configExport } = await import('../../next.config.js')
const nextConfig = await resolveNextConfig(configExport, 'phase-production-build', {
  defaultConfig: {},
}).catch((error: unknown) => {
  console.error(messageWithRootCause(error))
  process.exit(1)
})
exitOnErrors(validateNextConfig(nextConfig))

const { warnings, roles } = JSON.parse(nextConfig.env?.IAP_ADMIN_BUILD_MANIFEST ?? '') as BuildManifest
for (const warning of [...warnings, ...(await findPolicyWarnings(ROOT, roles))]) {
  console.error(`Warning: ${warning}`)
}
