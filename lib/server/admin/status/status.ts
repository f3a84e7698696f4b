import { LRUCache } from 'lru-cache'
import type { GroupsStatus } from '../../../google/group-cache'
import type { GroupsMode } from '../../../google/group-search'
import type { KeysStatus } from '../../../iap/keys'
import { findAdminOutlook, type AdminOutlook } from '../../../policy/analysis/admins'
import { BRIEF_WAIT_MS } from '../../../store/db/driver'
import type { WorkHealth } from '../../../store/db/work-health'
import type { NotificationStatus } from '../../../store/notification-outbox'
import { withTimeout } from '../../../util/timeout'
import type { RefusalCount } from '../../runtime/refusal-log'
import { getRuntime, type CheckResult } from '../../runtime/runtime'
import { listLastingHolders } from '../people/role-holders'
import { areGoogleKeys } from './config-warnings'

/** The health of this instance, as the status page and its API show it. */
export interface Status {
  /** One sentence that says that all is well, or what is not. */
  summary: { state: 'well' | 'warnings' | 'failing'; text: string }
  /** The state of chat notifications. `notices` is the published name. */
  notices: (NotificationStatus & { checkedAt: string | null }) | null
  startedAt: string
  warnings: string[]
  audiences: { accepted: readonly string[]; source: 'IAP_AUDIENCE' | 'metadata server' }
  keys: KeysStatus & { source: string; isGoogle: boolean }
  refusals: RefusalCount[]
  groups: GroupsStatus & { mode: GroupsMode; inUse: boolean; isFailing: boolean }
  database: {
    kind: 'postgres' | 'pglite' | null
    failure: string | null
    migrationFailure?: string
  } & Partial<WorkHealth>
  /** The results of `checks` in app.config.ts. */
  checks: CheckResult[]
}

export async function readAudiences(): Promise<Status['audiences']> {
  const { settings, audiences } = getRuntime()
  return {
    accepted: await audiences(),
    source: settings.audiences.length > 0 ? 'IAP_AUDIENCE' : 'metadata server',
  }
}

export async function readStatus(roles: readonly string[]): Promise<Status> {
  const { startedAt, settings, policy, warnings, keys, refusals, groups, store, runCompanyChecks } =
    getRuntime()
  const [adminWarnings, checks] = await Promise.all([findAdminWarnings(), runCompanyChecks()])
  const status = {
    notices: readNotifications(),
    startedAt,
    warnings: [
      ...adminWarnings,
      ...new Set(
        warnings
          .all()
          .map(({ text, redactedText = text }) => (roles.includes('auditor') ? text : redactedText)),
      ),
      ...findGrantWarnings(),
      ...findDropWarnings(),
    ],
    audiences: await readAudiences(),
    // The query is left out, because the URL of a copy of the keys may carry a signature there.
    keys: {
      ...keys.status(),
      source: settings.keysUrl.replace(/[?#].*/s, ''),
      isGoogle: areGoogleKeys(settings.keysUrl),
    },
    refusals: refusals.counts(),
    groups: {
      ...groups.status(),
      mode: settings.groupsMode,
      inUse: policy.groups.size > 0,
      isFailing: isFailing(groups.status()),
    },
    database: {
      kind: settings.database?.kind ?? null,
      failure: store?.failure() ?? store?.grantCache.failure() ?? null,
      migrationFailure: store?.migrationFailure() ?? undefined,
      ...store?.health(),
    },
    checks,
  }
  return { summary: summarize(status), ...status }
}

/** Only a post checks the webhook. The time of a failed post is known only to the instance that made it. */
function readNotifications(): Status['notices'] {
  const { notifications, lastPostAt } = getRuntime()
  const status = notifications?.status()
  return status ? { ...status, checkedAt: status.failure ? lastPostAt() : status.lastSentAt } : null
}

/** Every open Status page polls, so requests that come together share one lookup. */
const adminOutlook = new LRUCache<'admin', AdminOutlook>({
  max: 1,
  ttl: 1000,
  fetchMethod: async (role) => findAdminOutlook(await listLastingHolders([role])),
})

async function findAdminWarnings(): Promise<string[]> {
  const { policy, store } = getRuntime()
  // Status must answer during an outage. While the grants are unknown, one of them may make somebody admin.
  if (store && !store.grantCache.getCached()) return []
  const lookup = adminOutlook.fetch('admin').catch(() => null)
  const outlook = await withTimeout(BRIEF_WAIT_MS, lookup, () => null)
  const exception = policy.roles.some(({ request }) => request) ? ', except through just-in-time access' : ''
  const remedy = 'To appoint one, set IAP_ADMINS or add a rule to the policy.'
  if (outlook === 'none') return [`Nobody is admin${exception}. ${remedy}`]
  if (outlook !== 'unmet') return []
  return [
    `Nobody is admin${exception}, as far as the app knows. Everybody who could be did not meet a condition at their last visit, such as an access level. ${remedy}`,
  ]
}

function findGrantWarnings(): string[] {
  const { policy, store } = getRuntime()
  const policyRoles = new Set(policy.roles.map(({ name }) => name))
  const unknownRoles = store?.grantCache
    .getCached()
    ?.all()
    .flatMap(({ role }) => (policyRoles.has(role) ? [] : role))
  return [...new Set(unknownRoles)].map(
    (role) =>
      `The policy has no role ${role}, but there are active grants of it. They would apply again if a role with this name were added. The access review lists them.`,
  )
}

function findDropWarnings(): string[] {
  const count = getRuntime().store?.doneEventBuffer.droppedCount() ?? 0
  if (count === 0) return []
  const events = count === 1 ? 'one event' : `${count.toLocaleString('en')} events`
  return [
    `The audit trail lacks ${events} that this instance could not store. Search the log for the code event_dropped.`,
  ]
}

function summarize({
  keys,
  groups,
  database,
  notices: notifications,
  checks,
  warnings,
}: Omit<Status, 'summary'>): Status['summary'] {
  const failures = [
    keys.failure && 'the signing keys cannot be refreshed',
    groups.isFailing && 'group lookups are failing',
    database.failure && 'the database is not available',
    database.writeFailure && 'database writes are failing',
    database.queryFailure && 'database queries are failing',
    database.migrationFailure && 'the company’s migrations have not run',
    notifications?.failure && 'notifications are not being sent',
    ...checks.map(({ name, failure }) => failure && `the check “${name}” is failing`),
  ].filter((text) => typeof text === 'string')
  if (failures.length > 0) {
    const text = new Intl.ListFormat('en').format(failures)
    return { state: 'failing', text: `${text.charAt(0).toUpperCase()}${text.slice(1)}.` }
  }
  if (warnings.length === 0) return { state: 'well', text: 'Everything is working.' }
  const warningsNeed = warnings.length === 1 ? 'one warning needs' : `${warnings.length} warnings need`
  return { state: 'warnings', text: `Nothing is failing, but ${warningsNeed} attention.` }
}

function isFailing({ lastFailure, lastSuccessAt }: GroupsStatus): boolean {
  return lastFailure !== null && lastFailure.at > (lastSuccessAt ?? '')
}
