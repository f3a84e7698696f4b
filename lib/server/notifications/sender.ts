// Posts the chat messages that wait in the outbox. The outbox gives the turn to one instance at a time, and
// holds the pause after each post, so all instances together keep to the webhook's pace.
//
// Sending happens in rounds, one at a time. A round posts whatever may be posted at that moment. While
// messages wait for the pause to end, further rounds follow in the background, for as long as the process
// has CPU. Without CPU they stay in the outbox until a request, a start or a shutdown runs a round.
import { setTimeout as sleep } from 'node:timers/promises'
import type { DeliveryResult, NotificationStatus, Outbox } from '../../store/notification-outbox'
import type { Post } from '../../store/notification-post'
import { waitAtMost } from '../../util/timeout'

/** Google Chat and Slack each accept about one post a second. */
const PACE_MS = 1050
const MAX_BACKOFF_MS = 30_000
const MAX_RETRY_AFTER_MS = 3_600_000
/** The longest that a change waits for its notification. */
const MAX_WAIT_MS = 2500
/** How often incoming requests make an instance check for messages that another instance left unsent. */
const CHECK_INTERVAL_MS = 10_000

/** None of these functions rejects. If the database is unavailable, the messages wait for a later round. */
export interface NotificationSender {
  /** Waits briefly for one round, but not for the pause after an earlier post. */
  sendUnlessPaused: () => Promise<void>
  /** Waits until no message is due, or until the limit has passed. */
  sendAndWait: (limitMs?: number) => Promise<void>
  /** Runs a round if a pause has ended with messages waiting, or if there has been none for a while. */
  retryIfDue: () => Promise<void> | null
  status: () => NotificationStatus
}

interface Options {
  outbox: Outbox
  post: (text: string) => Promise<DeliveryResult>
  now: () => number
  onFailure: (failure: string) => void
  /** Called for each message that will never be sent. `reason` is a sentence for the log. */
  onDrop: (text: string, reason: string) => void
}

export function createNotificationSender({
  outbox,
  post,
  now,
  onFailure,
  onDrop,
}: Options): NotificationSender {
  let status: NotificationStatus = { waiting: 0, lastSentAt: null, failure: null }
  let consecutiveFailures = 0
  /** How long the due messages had to wait when the last round ended. Null if none was due. */
  let waitMs: number | null = null
  let nextCheckAt = -Infinity
  let lastRound = Promise.resolve()
  /** The round that starts after the running one. All who ask for a round until then share it. */
  let nextRound: { done: Promise<void>; briefWait: Promise<unknown> } | null = null
  let backgroundRounds: Promise<void> | null = null

  async function deliver(claimed: Post): Promise<void> {
    const result = await post(claimed.text)
    // A service that refuses one message is up, so the other messages need not back off.
    const isServiceUp = result.failure === null || result.kind === 'refused' || result.kind === 'final'
    consecutiveFailures = isServiceUp ? 0 : consecutiveFailures + 1
    // A message is given up only when it was refused by itself.
    const kind = result.kind === 'final' && claimed.messageIds.length > 1 ? 'refused' : result.kind
    if (result.failure !== null) onFailure(result.failure)
    if (kind === 'final') {
      onDrop(claimed.text, `The chat service rejected the notification permanently. ${result.failure}`)
    }

    const backoffMs = Math.min(PACE_MS * 2 ** Math.max(0, consecutiveFailures - 1), MAX_BACKOFF_MS)
    const retryAfterMs = Math.min(result.retryAfterMs ?? 0, MAX_RETRY_AFTER_MS)
    await outbox.settle(claimed, { ...result, kind }, Math.max(backoffMs, retryAfterMs))
  }

  /** Returns how long the messages that are still due must wait, or null if there are none. */
  async function postWhatIsDue(): Promise<number | null> {
    for (;;) {
      const claim = await outbox.claim()
      status = claim.status
      for (const text of claim.obsolete) {
        onDrop(text, 'The notification is a day old, and its request is no longer pending.')
      }
      if (!claim.post) return claim.waitMs
      await deliver(claim.post)
    }
  }

  async function runRound(): Promise<void> {
    nextRound = null
    waitMs = await postWhatIsDue().catch(() => null)
    nextCheckAt = now() + Math.min(waitMs ?? Infinity, CHECK_INTERVAL_MS)
    if (waitMs !== null) backgroundRounds ??= runBackgroundRounds()
  }

  /** The round starts after this call, so it sees every message that the caller has committed. */
  function scheduleRound(): NonNullable<typeof nextRound> {
    if (nextRound) return nextRound
    lastRound = lastRound.then(runRound)
    return (nextRound = { done: lastRound, briefWait: waitAtMost(MAX_WAIT_MS, lastRound) })
  }

  async function runBackgroundRounds(): Promise<void> {
    while (waitMs !== null) {
      // `waitMs` may be another instance's whole lease, which ends early when its post does, so the wait is
      // capped at the pace.
      await sleep(Math.min(Math.max(waitMs, 10), PACE_MS), null, { ref: false })
      await scheduleRound().done
    }
    backgroundRounds = null
  }

  return {
    async sendUnlessPaused() {
      await scheduleRound().briefWait
    },
    async sendAndWait(limitMs = MAX_WAIT_MS) {
      await waitAtMost(
        limitMs,
        scheduleRound().done.then(() => (waitMs === null ? null : backgroundRounds)),
      )
    },
    retryIfDue() {
      const timeLeftMs = nextCheckAt - now()
      // More than the interval is left only if the clock was set back.
      if (timeLeftMs > 0 && timeLeftMs <= CHECK_INTERVAL_MS) return null
      nextCheckAt = now() + CHECK_INTERVAL_MS
      return scheduleRound().done
    },
    status: () => status,
  }
}
