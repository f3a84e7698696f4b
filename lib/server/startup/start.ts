import { createAccessToken } from '../../google/access-token'
import { createAudienceDeriver } from '../../google/derive-audience'
import { createGroupCache } from '../../google/group-cache'
import { createGroupSearch } from '../../google/group-search'
import { createMetadataReader } from '../../google/metadata-server'
import { loadKeyFile } from '../../iap/key-file'
import { createKeyCache } from '../../iap/keys'
import { createVerifier } from '../../iap/verifier'
import { hashPolicy, toCanonicalPolicy, type CanonicalPolicy } from '../../policy/diff/canonical-policy'
import { PolicyError } from '../../policy/model/diagnostics'
import type { Policy } from '../../policy/model/policy'
import { EMPTY_POLICY_TEXT, parsePolicy } from '../../policy/parse/parse-policy'
import { readPolicyText } from '../../policy/parse/read-file'
import type { Store } from '../../store/store'
import { rootCauseMessage, messageWithRootCause } from '../../util/error-cause'
import { waitAtMost } from '../../util/timeout'
import { createConfigWarnings, describeIgnoredProxy } from '../admin/status/config-warnings'
import { CONFIG } from '../config'
import { bodyLimitAt } from '../middleware/route-table'
import { createNotificationSender } from '../notifications/sender'
import { postToWebhook } from '../notifications/webhook'
import { pageAt } from '../pages'
import { createActivityRecorder } from '../runtime/activity-recorder'
import { readEnvText } from '../runtime/env'
import { createLog, formatForTerminal } from '../runtime/log'
import { createRefusalLog } from '../runtime/refusal-log'
import { createRequestErrorHandler } from '../runtime/request-errors'
import type { Runtime } from '../runtime/runtime'
import { describeGroupSettings, readSettings, type Settings } from '../runtime/settings'
import { createCompanyChecks } from './company-checks'
import { createDependencyCheck } from './dependency-check'
import { createDueWork } from './due-work'
import { openStore } from './open-store'

/** The startup probe in deploy/terraform allows 240 s. A longer migration carries on after the start. */
const MIGRATION_WAIT_MS = 180_000
const GOOGLE_WAIT_MS = 3000

const now = Date.now
// `fetch` is captured here, before Next wraps it in its cache.
const { fetch } = globalThis
const isTextLog = readEnvText(process.env, 'IAP_LOG_FORMAT') === 'text'
const log = createLog((line) => process.stdout.write(`${isTextLog ? formatForTerminal(line) : line}\n`), now)
const onEvent: Runtime['logEvent'] = (event, extraFields) =>
  log.write(
    event.detail.breakGlass ? 'WARNING' : 'NOTICE',
    `Audit: ${event.action} by ${event.actor}${event.detail.breakGlass ? ' (break-glass)' : ''}`,
    { audit: event, ...extraFields },
  )

/**
 * Builds the runtime. If the settings or the policy are invalid, or a new migration is broken, it says why and
 * ends the process, so that the previous revision keeps serving. An outage does not stop the start.
 */
export async function start(): Promise<void> {
  const { settings, errors } = readSettings(process.env)
  const policy = await loadPolicy(settings).catch((error: unknown) =>
    exitWithErrors(
      errors.concat(
        error instanceof PolicyError ? error.format(settings.policyFile ?? '') : rootCauseMessage(error),
      ),
    ),
  )
  if (errors.length > 0) await exitWithErrors(errors)
  const canonicalPolicy = toCanonicalPolicy(policy)
  const policyHash = hashPolicy(canonicalPolicy)
  log.write('INFO', `The current policy has the hash ${policyHash}.`, {
    policy: policyHash,
    revision: settings.revision ?? undefined,
  })
  const store = await openStore(settings, policyHash, log, onEvent).catch((error: unknown) =>
    exitWithErrors([`DATABASE_URL: ${rootCauseMessage(error)}`]),
  )

  const runtime = createRuntime(settings, { policy, policyHash, canonicalPolicy }, store)
  globalThis.iapAdminRuntime = runtime
  await Promise.all([
    waitAtMost(GOOGLE_WAIT_MS, Promise.all([runtime.keys.refresh(), runtime.audiences()])),
    store && migrateOrExit(store),
  ])
  // `onStart` runs after the runtime exists, so that it can use `database()`.
  try {
    if (!globalThis.iapAdminIsBuilding) await CONFIG.onStart?.()
  } catch (error) {
    await exitWithErrors([`onStart in app.config.ts failed: ${messageWithRootCause(error)}`])
  }
  // The policy is recorded last, because a revision that fails to start never applies it.
  await runtime.dueWork?.runAtStart()
  runtime.isReady = true
}

async function migrateOrExit(store: Store): Promise<void> {
  await waitAtMost(MIGRATION_WAIT_MS, store.migrate()).catch((error: unknown) =>
    exitWithErrors([rootCauseMessage(error)]),
  )
  // This loads the grants, so that the first request does not have to.
  if (store.failure() === null) await store.grantCache.getOrWait()
}

function createRuntime(
  settings: Settings,
  {
    policy,
    policyHash,
    canonicalPolicy,
  }: Pick<Runtime, 'policy' | 'policyHash'> & { canonicalPolicy: CanonicalPolicy },
  store: Store | null,
): Runtime {
  const { platform } = settings
  const readMetadata = createMetadataReader(settings.metadataHost, fetch)

  const keys = createKeyCache({
    load: () => loadKeyFile(new URL(settings.keysUrl), fetch),
    now,
    onFailure: (cause) =>
      log.write(
        'ERROR',
        `The signing keys could not be loaded. ${cause}${describeIgnoredProxy(process.env)}`,
        { code: 'keys_failed' },
      ),
  })

  const audiences =
    platform && settings.audiences.length === 0
      ? createAudienceDeriver({
          platform,
          readMetadata,
          now,
          onFailure: (cause) =>
            log.write('ERROR', `The audience could not be derived. ${cause}`, { code: 'audience_failed' }),
        })
      : () => Promise.resolve(settings.audiences)

  const token = createAccessToken(readMetadata, now)
  const groups = createGroupCache({
    policyGroups: policy.groups,
    search: createGroupSearch({
      origin: settings.groupsOrigin,
      mode: settings.groupsMode,
      customer: settings.groupsCustomer,
      token,
      fetch,
    }),
    now,
    onFailure: ({ cause, remedy }, email) =>
      log.writeRateLimited('ERROR', `${cause} ${remedy}`, { code: 'group_lookup_failed', email, remedy }),
  })

  const { notifyUrl } = settings
  let lastPostAt: string | null = null
  const notifications =
    store && notifyUrl !== null
      ? createNotificationSender({
          outbox: store.outbox,
          post: (text) =>
            postToWebhook(notifyUrl, text, fetch).finally(() => (lastPostAt = new Date(now()).toISOString())),
          now,
          onFailure: (failure) =>
            log.writeRateLimited('ERROR', `A notification was not sent. ${failure}`, {
              code: 'notice_failed',
            }),
          onDrop: (text, reason) =>
            log.write('ERROR', `A notification was dropped. ${reason}`, { code: 'notice_dropped', text }),
        })
      : null

  const deployedPolicy = {
    policy: canonicalPolicy,
    groupLookup: { mode: settings.groupsMode, customer: settings.groupsCustomer },
    revision: settings.revision,
  }
  const dueWork = store && createDueWork({ store, notifications, deployedPolicy, log, now })
  const refusals = createRefusalLog(log, settings.projectId, now)

  return {
    dueWork,
    policyHash,
    isReady: false,
    startedAt: new Date(now()).toISOString(),
    settings,
    policy,
    warnings: createConfigWarnings(settings, policy, log),
    log,
    keys,
    audiences,
    verify: createVerifier({
      keys,
      audiences,
      derivableFormat: settings.audiences.length > 0 ? platform?.name : undefined,
      now,
    }),
    bodyLimitAt,
    groups,
    logEvent: onEvent,
    store,
    notifications,
    lastPostAt: () => lastPostAt,
    checkDependencies: createDependencyCheck([keys.refresh, groups.probe, () => store?.probe()], now),
    runCompanyChecks: createCompanyChecks(CONFIG.checks, log, now),
    activity: createActivityRecorder({
      store,
      notifyOfReturn: () => notifications?.sendAndWait(),
      policyHash,
      policy,
      groupSettings: describeGroupSettings(settings),
      findListedPage: (path) => pageAt(path)?.path,
      now,
      onEvent,
    }),
    refusals,
    onRequestError: createRequestErrorHandler(refusals, CONFIG.onRequestError),
    async stop(timeUp) {
      // This starts a new rate limit window, so that the shutdown's own lines are not left out.
      log.flush()
      await dueWork?.runAtShutdown(timeUp)
      await store?.close()
    },
  }
}

async function loadPolicy({ policyFile, admins }: Settings): Promise<Policy> {
  return parsePolicy(policyFile === null ? EMPTY_POLICY_TEXT : await readPolicyText(policyFile), admins)
}

async function exitWithErrors(errors: readonly string[]): Promise<never> {
  const report = `iap-admin cannot start:\n${errors.map((error) => `  ${error}\n`).join('')}`
  await new Promise((resolve) => process.stderr.write(report, resolve))
  process.exit(1)
}
