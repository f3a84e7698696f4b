import type { OnEvent } from '../../store/audit/log-events'
import type { BufferedWrite } from '../../store/audit/write-buffer'
import { openDriver } from '../../store/drivers/open-driver'
import type { Store } from '../../store/store'
import { APP_NAME } from '../config'
import { toChatMessage } from '../notifications/message-text'
import { readCompanyMigrations } from '../runtime/build-manifest'
import { withEnvironment } from '../runtime/environment-label'
import type { Log } from '../runtime/log'
import { getGrantsReliedOn } from '../runtime/request-context'
import { describeGroupSettings, type Settings } from '../runtime/settings'

const MAX_LOGGED_DROPS = 100

/** Opens the database and builds the store. Returns null if no database is configured. */
export async function openStore(
  settings: Settings,
  policyHash: string,
  log: Log,
  onEvent: OnEvent,
): Promise<Store | null> {
  const { database: location, notifyUrl, appOrigin } = settings
  if (!location) return null
  // These modules are imported here, so that an app without a database never loads them.
  const [{ createDatabase }, { createNamedMigrationSet }, { createStore }] = await Promise.all([
    import('../../store/db/database'),
    import('../../store/db/migration-runner'),
    import('../../store/store'),
  ])
  const migrations = readCompanyMigrations()
  const database = createDatabase({
    driver: await openDriver(location),
    companyMigrations: migrations.length > 0 ? createNamedMigrationSet('migrations', migrations) : undefined,
    onMigrationFailure: (failure) => log.write('ERROR', failure, { code: 'migration_failed' }),
    onWorkFailure: (kind, { databaseMessage, sqlState }) =>
      log.writeRateLimited('ERROR', `A database ${kind} failed. ${databaseMessage}`, {
        code: `database_${kind}_failed`,
        sqlState,
      }),
    onOutage(failure) {
      if (failure === null) {
        log.write('NOTICE', 'The database is available again.')
      } else {
        log.writeRateLimited('ERROR', `The database is not available. ${failure}`, {
          code: 'database_failed',
        })
      }
    },
  })
  return createStore({
    database,
    now: Date.now,
    groupSettings: describeGroupSettings(settings),
    onEvent,
    onDrop: (writes, reason) => logDroppedWrites(log, writes, reason),
    // This has no rate limit, so that the log names every such event, however many visits are dropped with it.
    onDoneEventDrop: ({ at, actor, action, target }, reason) =>
      log.write('ERROR', `An audit event was dropped, and may be only in the log. ${reason}`, {
        code: 'event_dropped',
        event: { at, actor, action, target },
      }),
    getEventContext: () => ({ policy: policyHash, grantIds: getGrantsReliedOn() }),
    toChatMessage:
      notifyUrl === null
        ? undefined
        : (notification, names) => toChatMessage(notification, withEnvironment(APP_NAME), appOrigin, names),
  })
}

/** The events were logged in full when they happened, so this line only says which ones the database lacks. */
function logDroppedWrites(log: Log, writes: readonly BufferedWrite[], reason: string): void {
  const events = writes.flatMap((write) => ('event' in write ? [write.event] : []))
  const visitCount = writes.filter((write) => 'identity' in write).length
  const useCount = writes.length - events.length - visitCount
  const counts = `Audit events: ${events.length}. Visits: ${visitCount}.${useCount > 0 ? ` Uses of roles: ${useCount}.` : ''}`
  log.writeRateLimited(
    'ERROR',
    `Some writes were dropped, and are not in the database. ${counts} ${reason}`,
    {
      code: 'writes_dropped',
      eventCount: events.length,
      visitCount,
      events: events.slice(0, MAX_LOGGED_DROPS).map(({ at, actor, action }) => ({ at, actor, action })),
    },
  )
}
