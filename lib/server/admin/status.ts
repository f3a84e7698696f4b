import type { GroupsMode } from '../../google/group-search'
import type { GroupsStatus } from '../../google/groups'
import type { KeysStatus } from '../../iap/keys'
import type { RefusalCount } from '../gate/refusal-log'
import { getRuntime } from '../process/runtime'
import { areGoogleKeys } from '../process/warnings'

/** The state of this instance's gate. */
export interface Status {
  startedAt: string
  warnings: string[]
  audiences: { accepted: readonly string[]; source: 'IAP_AUDIENCE' | 'metadata server' }
  keys: KeysStatus & { source: string; isGoogle: boolean }
  refusals: RefusalCount[]
  groups: GroupsStatus & { mode: GroupsMode; inUse: boolean }
  database: { kind: 'postgres' | 'pglite' | null; failure: string | null; migrationFailure?: string }
}

export async function readAudiences(): Promise<Status['audiences']> {
  const { settings, audiences } = getRuntime()
  return {
    accepted: await audiences(),
    source: settings.audiences.length > 0 ? 'IAP_AUDIENCE' : 'metadata server',
  }
}

export async function readStatus(roles: readonly string[]): Promise<Status> {
  const { startedAt, settings, policy, warnings, keys, refusals, groups, store } = getRuntime()
  return {
    startedAt,
    warnings: warnings.all().map(({ text, guarded = text }) => (roles.includes('auditor') ? text : guarded)),
    audiences: await readAudiences(),
    // A mirror's URL may carry a signature in its query.
    keys: {
      ...keys.status(),
      source: settings.keysUrl.replace(/[?#].*/s, ''),
      isGoogle: areGoogleKeys(settings.keysUrl),
    },
    refusals: refusals.counts(),
    groups: { ...groups.status(), mode: settings.groupsMode, inUse: policy.groups.size > 0 },
    database: {
      kind: settings.database?.kind ?? null,
      failure: store?.failure() ?? store?.grants.failure() ?? null,
      migrationFailure: store?.migrationFailure() ?? undefined,
    },
  }
}
