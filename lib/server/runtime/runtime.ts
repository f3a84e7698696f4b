import 'server-only'
import type { Instrumentation } from 'next'
import type { GroupCache } from '../../google/group-cache'
import type { Identity } from '../../iap/identity'
import type { KeyCache } from '../../iap/keys'
import type { Verify } from '../../iap/verifier'
import type { Policy } from '../../policy/model/policy'
import { Refusal } from '../../refusal'
import type { AuditEvent } from '../../store/model/audit-event'
import type { Store } from '../../store/store'
import type { NotificationSender } from '../notifications/sender'
import type { ActivityRecorder } from './activity-recorder'
import type { Log } from './log'
import type { RefusalLog } from './refusal-log'
import type { Settings } from './settings'
import type { ConfigWarnings } from './warnings'

/** The instances that the whole process shares. ../startup/start.ts builds them once. */
export interface Runtime {
  /** True once the start, with `onStart` in app.config.ts, has finished. The server listens only after that. */
  isReady: boolean
  startedAt: string
  settings: Settings
  policy: Policy
  /** A short hash of the canonical policy. */
  policyHash: string
  warnings: ConfigWarnings
  log: Log
  keys: KeyCache
  audiences: () => Promise<readonly string[]>
  verify: Verify
  bodyLimitAt: (url: string) => number
  groups: GroupCache
  logEvent: (event: AuditEvent, extraFields?: Record<string, unknown>) => void
  /** Null if the app runs without a database. */
  store: Store | null
  notifications: NotificationSender | null
  /** When this instance last tried to post to the webhook. */
  lastPostAt: () => string | null
  /** Probes the dependencies, so that their status is current. Never rejects. */
  checkDependencies: (caller: Identity) => Promise<unknown>
  /** Runs `checks` in app.config.ts, within their time limit. Only Status calls it. Never rejects. */
  runCompanyChecks: () => Promise<CheckResult[]>
  activity: ActivityRecorder
  refusals: RefusalLog
  onRequestError: Instrumentation.onRequestError
  /** Null if the app runs without a database. */
  dueWork: DueWork | null
  /** Finishes the due work, or gives up on it when `timeUp` resolves, and closes the database. */
  stop: (timeUp: Promise<unknown>) => Promise<void>
}

export interface CheckResult {
  name: string
  /** Null if the check passed. It is a fixed sentence, and never the check's own error. */
  failure: string | null
  checkedAt: string
}

/** The work that belongs to no request. See ../startup/due-work.ts. None of these functions rejects. */
export interface DueWork {
  runAtStart: () => Promise<void>
  /** Requests call this. It waits briefly, and only if this call has started some work. */
  runIfDue: () => Promise<void>
  /** Makes a last attempt at everything, and logs what is left undone. */
  runAtShutdown: (timeUp: Promise<unknown>) => Promise<void>
}

declare global {
  // Middleware, pages and handlers are separate bundles that share nothing but globalThis.
  var iapAdminRuntime: Runtime | undefined
  /** Set by scripts/fill-compile-cache.ts, which starts the app without the settings that `onStart` needs. */
  var iapAdminIsBuilding: boolean | undefined
}

export function getRuntime(): Runtime {
  if (!globalThis.iapAdminRuntime) throw new Error('instrumentation.ts has not started the app.')
  return globalThis.iapAdminRuntime
}

/** Returns the store. Throws `store_unavailable` if the app runs without a database. */
export function getStore(): Store {
  const { store } = getRuntime()
  if (store) return store
  throw new Refusal('store_unavailable', {
    detail: 'This app runs without a database, so it can store nothing.',
    nextStep: 'Set DATABASE_URL to give it one.',
  })
}

/** Returns the time by the database's clock, or by this instance's if the app has no database. */
export function getDatabaseTime(): Date {
  return new Date(getRuntime().store?.clock.now() ?? Date.now())
}
