// Some work belongs to no request: recording the deployed policy, and retrying what the database or the
// webhook could not take earlier. Cloud Run gives the process no CPU between requests, so the start, later
// requests and the shutdown each wait for that work, within a limit.
import { BRIEF_WAIT_MS } from '../../store/db/driver'
import type { DeployedPolicy } from '../../store/policy-history'
import type { Store } from '../../store/store'
import { waitAtMost } from '../../util/timeout'
import type { NotificationSender } from '../notifications/sender'
import type { Log } from '../runtime/log'
import type { DueWork } from '../runtime/runtime'

const START_WAIT_MS = 5000
const RECORD_RETRY_MS = 2000

interface Options {
  store: Store
  notifications: NotificationSender | null
  deployedPolicy: DeployedPolicy
  log: Log
  now: () => number
}

export function createDueWork({ store, notifications, deployedPolicy, log, now }: Options): DueWork {
  let isPolicyRecorded = false
  let recording: Promise<void> | null = null
  /** Requests leave the first attempt to the start. */
  let retryRecordingAt = Infinity

  function recordPolicy(): Promise<void> {
    if (isPolicyRecorded) return Promise.resolve()
    retryRecordingAt = Infinity
    return (recording ??= store
      .recordPolicy(deployedPolicy)
      .then(
        () => void (isPolicyRecorded = true),
        () => void (retryRecordingAt = now() + RECORD_RETRY_MS),
      )
      .finally(() => (recording = null)))
  }

  async function recordAndSend(sendLimitMs?: number): Promise<void> {
    await recordPolicy()
    await notifications?.sendAndWait(sendLimitMs)
  }

  async function makeLastAttempt(): Promise<void> {
    // An attempt that is under way may have started during an outage, so its failure proves nothing.
    await recording
    // A webhook that is failing gets one more try. A healthy one gets all the time that is left.
    await recordAndSend(notifications?.status().failure ? undefined : Infinity)
  }

  const closeBuffers = (timeUp: Promise<unknown>): Promise<unknown> =>
    Promise.all([store.doneEventBuffer.close(timeUp), store.writeBuffer.close(timeUp)])

  function logUnfinishedWork(): void {
    if (!isPolicyRecorded) {
      log.write('ERROR', 'The app is stopping, and could not record its policy in the audit trail.', {
        code: 'policy_not_recorded',
      })
    }
    const waiting = notifications?.status().waiting ?? 0
    if (waiting > 0) {
      const message = `The app is stopping. Notifications that stay stored for the next instance: ${waiting}.`
      log.write('WARNING', message, { code: 'notices_waiting', waiting })
    }
  }

  return {
    async runAtStart() {
      // The start has just waited for the migrations. If that found an outage, it does not wait again.
      if (store.failure() !== null) retryRecordingAt = now()
      else await waitAtMost(START_WAIT_MS, recordAndSend())
    },
    async runIfDue() {
      const work = now() >= retryRecordingAt ? recordAndSend() : notifications?.retryIfDue()
      await Promise.all([work && waitAtMost(BRIEF_WAIT_MS, work), store.doneEventBuffer.retry()])
    },
    async runAtShutdown(timeUp) {
      await Promise.all([closeBuffers(timeUp), Promise.race([makeLastAttempt(), timeUp])])
      // A request that is still running may have added writes in the meantime.
      await closeBuffers(timeUp)
      logUnfinishedWork()
    },
  }
}
