import { doubtAbout } from '../../audience/slips'
import { GOOGLE_KEYS_URL, GOOGLE_PEM_KEYS_URL } from '../../iap/protocol'
import type { Policy } from '../../policy/policy'
import { pageAt, PAGES } from '../pages'
import type { Settings } from './settings'

/** What is allowed but may be a mistake. Logged at start-up, and shown on the status page. */
export function warningsAbout(settings: Settings, policy: Policy): string[] {
  const warnings: string[] = []
  if (settings.audiences.length === 0 && !settings.platform) {
    warnings.push(
      'IAP_AUDIENCE is not set, so everybody is refused. Open the app through IAP to see the value.',
    )
  }
  for (const audience of settings.audiences) {
    const doubt = doubtAbout(audience)
    if (doubt) warnings.push(`IAP_AUDIENCE has ${JSON.stringify(audience)}. ${doubt}`)
  }
  if (!areGoogleKeys(settings.keysUrl)) {
    warnings.push(
      'The signing keys are not Google’s own. Whoever controls IAP_KEYS_URL can sign in as anybody.',
    )
  }
  if (policy.roles.every(({ allow }) => allow.rules.length === 0)) {
    warnings.push('No rule gives any role. Set IAP_ADMINS or IAP_POLICY_FILE.')
  }
  for (const path of settings.healthPaths.filter(pageAt)) {
    warnings.push(`IAP_HEALTH_PATHS hides the page at ${path}. Point health checks at /healthz.`)
  }
  for (const { path, role } of PAGES) {
    if (role !== null && !policy.roles.some(({ name }) => name === role)) {
      warnings.push(`Nobody can open ${path}: the policy has no role ${role}.`)
    }
  }
  return warnings
}

export function areGoogleKeys(keysUrl: string): boolean {
  return keysUrl === GOOGLE_KEYS_URL || keysUrl === GOOGLE_PEM_KEYS_URL
}
