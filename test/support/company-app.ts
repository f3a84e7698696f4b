import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { startEmulator } from '../../cli/emulator/emulator'
import { loadSamplePeople } from '../../cli/emulator/sample-people-file'
import { EXAMPLE_POLICY, startApp } from './app'
import { createEmptyDatabase } from './database'
import { ROOT } from './process'
import { scratchFolder } from './servers'

/**
 * Starts the production build as a fork's own tests need it: with policy.yaml, the groups of the sample people,
 * and a new database on which the fork's migrations have run. `env` overrides any of these settings.
 */
export async function startCompanyApp(env = {}) {
  const policy = join(ROOT, 'policy.yaml')
  const folder = scratchFolder()
  // Only the local IAP's fake of Google Groups is used, so it has no app to forward to.
  const google = await startEmulator({
    port: 0,
    upstream: new URL('http://127.0.0.1:0'),
    people: loadSamplePeople(join(ROOT, 'sample-people.yaml')),
  })
  function cleanUp() {
    google.close()
    folder.remove()
  }
  try {
    const app = await startApp({
      IAP_POLICY_FILE: existsSync(policy) ? policy : EXAMPLE_POLICY,
      IAP_GROUPS_URL: google.settings.IAP_GROUPS_URL,
      GCE_METADATA_HOST: google.settings.GCE_METADATA_HOST,
      DATABASE_URL: env.DATABASE_URL ?? (await createEmptyDatabase(folder)),
      ...env,
    })
    app.exited.then(cleanUp)
    return app
  } catch (error) {
    cleanUp()
    throw error
  }
}
