import { existsSync } from 'node:fs'
import { basename } from 'node:path'
import { findAudienceWarning } from '../../../audience/validate'
import { GOOGLE_KEYS_URL, GOOGLE_PEM_KEYS_URL } from '../../../iap/protocol'
import { lintPolicy } from '../../../policy/analysis/lint'
import { formatDiagnostics, quote } from '../../../policy/model/diagnostics'
import type { Policy } from '../../../policy/model/policy'
import { findTargetWarnings } from '../../../store/drivers/postgres/tls'
import { rolesOf } from '../../config'
import { ALL_PAGES, pageAt } from '../../pages'
import { BUILD_MANIFEST } from '../../runtime/build-manifest'
import type { Environment } from '../../runtime/env'
import type { Log } from '../../runtime/log'
import type { Settings } from '../../runtime/settings'
import type { ConfigWarning, ConfigWarnings } from '../../runtime/warnings'

/** How many warnings are listed from the build, and how many from the policy's linter. */
const MAX_WARNINGS = 30
/** The code may compute any number of role names, so only this many unknown ones get a warning. */
const MAX_UNKNOWN_ROLES = 20

export function createConfigWarnings(settings: Settings, policy: Policy, log: Log): ConfigWarnings {
  const file = basename(settings.policyFile ?? 'IAP_ADMINS')
  const warnings: ConfigWarning[] = []
  const knownRoles = new Set([...policy.roles.map(({ name }) => name), ...rolesInCode()])
  function add(warning: ConfigWarning): void {
    warnings.push(warning)
    log.write('WARNING', warning.text)
  }

  for (const text of [...findSettingsWarnings(settings, policy), ...findPolicyMismatches(settings, policy)]) {
    add({ text })
  }
  for (const buildWarning of BUILD_MANIFEST.warnings.slice(0, MAX_WARNINGS)) {
    add({
      text: `The build reported a warning in ${buildWarning}`,
      redactedText: 'The build reported a warning about the code. An auditor can see the details.',
    })
  }
  const lintWarnings = lintPolicy(policy)
  for (const lintWarning of lintWarnings.slice(0, MAX_WARNINGS)) {
    const redacted = {
      ...lintWarning,
      message: 'This part of the policy has no effect. An auditor can see the details.',
    }
    add({
      text: formatDiagnostics(file, [lintWarning]).join(),
      redactedText: formatDiagnostics(file, [redacted]).join(),
    })
  }
  if (lintWarnings.length > MAX_WARNINGS) {
    add({
      text: `${file} has ${lintWarnings.length - MAX_WARNINGS} more warnings. Run check-policy to see them all.`,
    })
  }
  const maxKnownRoles = knownRoles.size + MAX_UNKNOWN_ROLES
  return {
    all: () => warnings,
    warnIfUnknownRole(role) {
      if (knownRoles.has(role) || knownRoles.size >= maxKnownRoles) return
      knownRoles.add(role)
      add({
        text: `The code requires the role ${quote(role)}, but the policy has no such role, so nobody can pass that check.`,
      })
    },
  }
}

function rolesInCode(): string[] {
  return [...ALL_PAGES.flatMap(rolesOf), ...Object.keys(BUILD_MANIFEST.roles)]
}

/** Returns a warning for each place where a policy does not fit the code or the settings. */
export function findPolicyMismatches({ database, notifyUrl }: Settings, policy: Policy): string[] {
  const requestWarnings = policy.roles.flatMap(({ name, request }) => {
    if (request && !database) {
      return `Nobody can request the role ${name}, because access requests need a database. Set DATABASE_URL.`
    }
    if (request?.approvals !== 0 || notifyUrl !== null) return []
    return `Emergency access (break-glass) to the role ${name} is recorded only in the log and the audit trail. Set IAP_NOTIFY_URL to send a notification too.`
  })
  return [...findMissingRoleWarnings(policy), ...requestWarnings]
}

function findMissingRoleWarnings(policy: Policy): string[] {
  const isMissing = (role: string): boolean => !policy.roles.some(({ name }) => name === role)
  const pages = ALL_PAGES.flatMap((page) =>
    rolesOf(page)
      .filter(isMissing)
      .map((role) => ({ ...page, role })),
  )
  const otherChecks = Object.entries(BUILD_MANIFEST.roles).filter(
    ([role]) => isMissing(role) && !pages.some((page) => page.role === role),
  )
  return [
    ...pages.map(
      ({ path, role, anyRole }) =>
        `Nobody can open ${path}${anyRole ? ` as ${role}` : ''}: the policy has no role ${role}.`,
    ),
    ...otherChecks.map(
      ([role, file]) => `Nobody can pass the check in ${file}: the policy has no role ${role}.`,
    ),
  ]
}

function findSettingsWarnings(settings: Settings, policy: Policy): string[] {
  const warnings = settings.database?.kind === 'postgres' ? findTargetWarnings(settings.database.target) : []
  if (settings.policyFile === null && existsSync('policy.yaml')) {
    warnings.push('There is a policy.yaml, but it is not used. Set IAP_POLICY_FILE=policy.yaml.')
  }
  if (settings.notifyUrl !== null && settings.appOrigin === null) {
    warnings.push('Notifications have no link to the app. Set IAP_APP_URL.')
  }
  if (settings.groupsCustomer && settings.groupsMode === 'direct') {
    warnings.push('IAP_GROUPS_CUSTOMER has no effect without IAP_GROUPS=nested.')
  }
  if (settings.audiences.length === 0 && !settings.platform) {
    warnings.push(
      'IAP_AUDIENCE is not set, so everybody is refused. Open the app through IAP to see the value.',
    )
  }
  for (const audience of settings.audiences) {
    const warning = findAudienceWarning(audience)
    if (warning) warnings.push(`IAP_AUDIENCE has ${JSON.stringify(audience)}. ${warning}`)
  }
  if (!areGoogleKeys(settings.keysUrl)) {
    warnings.push(
      'The signing keys are not Google’s own. Whoever controls IAP_KEYS_URL can sign in as anybody.',
    )
  }
  if (policy.roles.every(({ allow }) => allow.rules.length === 0)) {
    warnings.push('No rule gives any role. Set IAP_ADMINS or IAP_POLICY_FILE.')
  }
  for (const path of settings.healthPaths.filter((healthPath) => pageAt(healthPath)?.path === healthPath)) {
    warnings.push(`IAP_HEALTH_PATHS hides the page at ${path}. Point health checks at /healthz.`)
  }
  return warnings
}

export function areGoogleKeys(keysUrl: string): boolean {
  return keysUrl === GOOGLE_KEYS_URL || keysUrl === GOOGLE_PEM_KEYS_URL
}

/**
 * Returns a hint for the log if HTTPS_PROXY is set but ignored, and otherwise an empty string. Node's fetch
 * bypasses a proxy unless it is told to use it before the process starts.
 */
export function describeIgnoredProxy(env: Environment): string {
  const isIgnored =
    (env.HTTPS_PROXY ?? env.https_proxy) &&
    !(env.NODE_USE_ENV_PROXY === '1' && parseInt(process.versions.node) >= 22)
  return isIgnored ? ' HTTPS_PROXY is used only with NODE_USE_ENV_PROXY=1, on Node 24.' : ''
}
