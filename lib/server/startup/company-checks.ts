import { withTimeout } from '../../util/timeout'
import type { AppConfig } from '../runtime/app-config'
import { describeError } from '../runtime/error-text'
import type { Log } from '../runtime/log'
import type { CheckResult, Runtime } from '../runtime/runtime'
import { shareRuns } from './dependency-check'

const LIMIT_MS = 3000
/** A call that has passed the limit cannot be stopped. The check fails without another call for this long. */
const HANGING_CALL_MS = 60_000
const THREW = 'The check failed.'
const TOO_SLOW = `The check did not answer within ${LIMIT_MS / 1000} seconds.`

/** Creates the function that runs `checks` in app.config.ts. Each check has its own runs, which viewers share. */
export function createCompanyChecks(
  checks: AppConfig['checks'] = {},
  log: Log,
  now: () => number,
): Runtime['runCompanyChecks'] {
  const runs = Object.entries(checks).map(([name, check]) => shareRuns(createRun(name, check, log, now), now))
  return () => Promise.all(runs.map((run) => run()))
}

function createRun(
  name: string,
  check: () => unknown,
  log: Log,
  now: () => number,
): () => Promise<CheckResult> {
  let openCall: { startedAt: number } | null = null

  function logFailure(cause: string): void {
    log.writeRateLimited('ERROR', `The check "${name}" failed. ${cause}`, {
      code: 'check_failed',
      check: name,
    })
  }

  async function callCheck(): Promise<string | null> {
    const call = (openCall = { startedAt: now() })
    try {
      await check()
      return null
    } catch (error) {
      // The error may name a host or quote a secret, so it goes to the log alone.
      logFailure(describeError(error))
      return THREW
    } finally {
      if (openCall === call) openCall = null
    }
  }

  function giveUp(): string {
    logFailure(TOO_SLOW)
    return TOO_SLOW
  }

  return async () => {
    const isHanging = openCall !== null && Math.abs(now() - openCall.startedAt) < HANGING_CALL_MS
    const failure = isHanging ? giveUp() : await withTimeout(LIMIT_MS, callCheck(), giveUp)
    return { name, failure, checkedAt: new Date(now()).toISOString() }
  }
}
