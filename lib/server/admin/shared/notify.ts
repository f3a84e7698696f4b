// A change waits for its notification before it responds, because Cloud Run may take the CPU away after the
// response. Both functions return the change's own result or error.
import { mayHaveCommitted } from '../../../store/db/store-error'
import { getRuntime } from '../../runtime/runtime'

/** For access requests, for which somebody is waiting. It also waits out the pause after an earlier post. */
export function notifyAndWait<T>(change: Promise<T>): Promise<T> {
  return sendAfter(change, () => getRuntime().notifications?.sendAndWait())
}

/**
 * For changes that a script may make by the hundred. During the pause after an earlier post it returns at
 * once, and the notification joins the next post.
 */
export function notifyUnlessPaused<T>(change: Promise<T>): Promise<T> {
  return sendAfter(change, () => getRuntime().notifications?.sendUnlessPaused())
}

async function sendAfter<T>(change: Promise<T>, send: () => Promise<void> | undefined): Promise<T> {
  const result = await change.catch(async (error: unknown) => {
    if (mayHaveCommitted(error)) await send()
    throw error
  })
  await send()
  return result
}
