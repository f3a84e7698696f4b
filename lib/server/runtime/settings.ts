import { validateAudience } from '../../audience/validate'
import type { Platform } from '../../google/derive-audience'
import { CLOUD_IDENTITY_ORIGIN, type GroupsMode } from '../../google/group-search'
import { DEFAULT_METADATA_HOST } from '../../google/metadata-server'
import { isEmail } from '../../iap/email'
import { GOOGLE_KEYS_URL } from '../../iap/protocol'
import type { DatabaseLocation } from '../../store/drivers/open-driver'
import { parsePostgresUrl } from '../../store/drivers/postgres/url'
import { rootCauseMessage } from '../../util/error-cause'
import {
  isLoopback,
  isOnGoogleCloud,
  isPort,
  readListenAddress,
  readEnvList,
  readEnvText,
  type Environment,
} from './env'

export interface Settings {
  audiences: readonly string[]
  keysUrl: string
  admins: readonly string[]
  policyFile: string | null
  healthPaths: readonly string[]
  groupsMode: GroupsMode
  groupsOrigin: string
  groupsCustomer: string | null
  database: DatabaseLocation | null
  metadataHost: string
  platform: Platform | null
  projectId: string | null
  /** Cloud Run's revision, or App Engine's version. */
  revision: string | null
  notifyUrl: string | null
  appOrigin: string | null
}

/** Returns an error message, or null if the value is valid. */
type Check = (value: string) => string | null

/** Reads and validates the environment variables. The settings may be used only if no error is returned. */
export function readSettings(env: Environment): { settings: Settings; errors: string[] } {
  const errors: string[] = []

  function readText(name: string, check: Check): string | null {
    const value = readEnvText(env, name)
    const error = value === null ? null : check(value)
    // The value is left out, since a URL can hold a password.
    if (error) errors.push(`${name}: ${error}`)
    return value
  }
  function readList(name: string, check: Check): string[] {
    const items = readEnvList(env, name)
    for (const item of items) {
      const error = check(item)
      if (error) errors.push(`${name} has ${JSON.stringify(item)}. ${error}`)
    }
    return items
  }

  const connections = Number(readText('IAP_DATABASE_CONNECTIONS', checkConnections)) || undefined
  let database: DatabaseLocation | null = null
  readText('DATABASE_URL', (url) => {
    try {
      database = parseDatabaseUrl(url, env, connections)
      return null
    } catch (error) {
      return rootCauseMessage(error)
    }
  })
  const platform = detectPlatform(env)
  const settings: Settings = {
    audiences: readList('IAP_AUDIENCE', (audience) => checkAudience(audience, platform)),
    keysUrl: readText('IAP_KEYS_URL', checkKeysUrl) ?? GOOGLE_KEYS_URL,
    admins: readList('IAP_ADMINS', (item) => (isEmail(item) ? null : 'Give emails, separated by commas.')),
    policyFile: readEnvText(env, 'IAP_POLICY_FILE'),
    healthPaths: ['/healthz', ...readList('IAP_HEALTH_PATHS', checkHealthPath)],
    groupsMode: readText('IAP_GROUPS', checkGroupsMode) === 'nested' ? 'nested' : 'direct',
    groupsOrigin: readText('IAP_GROUPS_URL', checkOrigin) ?? CLOUD_IDENTITY_ORIGIN,
    groupsCustomer: readText('IAP_GROUPS_CUSTOMER', checkCustomer)?.replace(/^customers\//, '') ?? null,
    database,
    metadataHost: readText('GCE_METADATA_HOST', checkHost) ?? DEFAULT_METADATA_HOST,
    platform,
    projectId: readEnvText(env, 'GOOGLE_CLOUD_PROJECT'),
    revision: readEnvText(env, 'K_REVISION') ?? readEnvText(env, 'GAE_VERSION'),
    notifyUrl: readText('IAP_NOTIFY_URL', checkWebhookUrl),
    appOrigin: URL.parse(readText('IAP_APP_URL', checkOrigin) ?? '')?.origin ?? null,
  }
  readText('IAP_LOG_FORMAT', (format) =>
    format === 'json' || format === 'text' ? null : 'Use "json" or "text".',
  )
  readText('IAP_ENVIRONMENT', (label) =>
    /^[\p{L}\p{N}][\p{L}\p{M}\p{N} _-]{0,19}$/u.test(label)
      ? null
      : 'Give a label such as staging, of up to 20 letters, digits, spaces, hyphens and underscores.',
  )
  if (!isPort(readListenAddress(env).port)) errors.push('PORT: Give a number up to 65535.')
  return { settings, errors }
}

function detectPlatform(env: Environment): Platform | null {
  if (readEnvText(env, 'GAE_APPLICATION')) return { name: 'app_engine' }
  const service = readEnvText(env, 'K_SERVICE')
  return service ? { name: 'cloud_run', service } : null
}

function isHttpsOrLoopback(url: URL): boolean {
  return url.protocol === 'https:' || (url.protocol === 'http:' && isLoopback(url))
}

function checkAudience(audience: string, platform: Platform | null): string | null {
  const error = validateAudience(audience)
  return error && platform
    ? `${error} Unless IAP is on a load balancer, it is enough to unset IAP_AUDIENCE: the app derives it here.`
    : error
}

function checkKeysUrl(value: string): string | null {
  const url = URL.parse(value)
  if (url?.username || url?.password) return 'Leave the user name and password out.'
  return url && (isHttpsOrLoopback(url) || url.protocol === 'file:')
    ? null
    : 'Use an https: or file: URL. Plain http: is for loopback addresses only.'
}

function checkWebhookUrl(value: string): string | null {
  const url = URL.parse(value)
  return url && isHttpsOrLoopback(url) && !url.username && !url.password
    ? null
    : 'Use the https: URL of an incoming webhook. Plain http: is for loopback addresses only.'
}

function checkOrigin(value: string): string | null {
  const url = URL.parse(value)
  return url && isHttpsOrLoopback(url) && url.href === `${url.origin}/`
    ? null
    : 'Use an https: origin without a path. Plain http: is for loopback addresses only.'
}

function checkHost(value: string): string | null {
  return !/[/?#@]/.test(value) && URL.canParse(`http://${value}`)
    ? null
    : 'Give a host or host:port, not a URL.'
}

function checkHealthPath(path: string): string | null {
  return !path.includes('*') && URL.parse(path, 'http://localhost')?.pathname === path
    ? null
    : 'Give exact paths that start with a slash, without a query or wildcard.'
}

function checkGroupsMode(mode: string): string | null {
  return mode === 'direct' || mode === 'nested' ? null : 'Use "direct" or "nested".'
}

function checkCustomer(id: string): string | null {
  return /^(customers\/)?C[0-9a-z]{5,20}$/.test(id)
    ? null
    : 'Give the Workspace customer id, such as C03abc123. The Admin console shows it under Account settings.'
}

function checkConnections(count: string): string | null {
  return /^\d{1,3}$/.test(count) && Number(count) >= 2
    ? null
    : 'Give a whole number from 2 to 999. One connection is kept for deciding.'
}

function parseDatabaseUrl(url: string, env: Environment, connections?: number): DatabaseLocation {
  if (/^postgres(ql)?:\/\//.test(url)) {
    return { kind: 'postgres', target: parsePostgresUrl(url, env), connections }
  }
  if (!/^pglite:./.test(url)) throw new Error('Use postgres://USER:PASSWORD@HOST/DATABASE or pglite:FOLDER.')
  if (isOnGoogleCloud(env)) {
    throw new Error('Cloud Run and App Engine lose their disk, and pglite: with it. Use postgres://.')
  }
  if (url.includes('://')) throw new Error('Write the folder right after "pglite:", as in pglite:./data.')
  return { kind: 'pglite', folder: url.slice('pglite:'.length) }
}

/** Returns a text that changes whenever a group lookup could find other members. */
export function describeGroupSettings({ groupsMode, groupsCustomer }: Settings): string {
  return groupsMode === 'nested' ? `nested ${groupsCustomer ?? ''}`.trim() : 'direct'
}
