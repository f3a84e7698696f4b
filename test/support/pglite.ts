import { execFileSync } from 'node:child_process'
import { cpSync } from 'node:fs'

/** Making an embedded database takes seconds, so the set-up makes an empty one, and tests copy that. */
export function copyEmptyPglite(folder) {
  cpSync(process.env.TEST_PGLITE_FOLDER, folder, { recursive: true })
  // The app may run as another user.
  execFileSync('chmod', ['-R', 'a+rwX', folder])
  return folder
}
