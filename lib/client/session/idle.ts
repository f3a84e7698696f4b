// A tab that nobody uses stops polling, because its requests would keep an instance running for ever.
import { useEffect } from 'react'

const IDLE_AFTER_MS = 15 * 60_000
/** A screen reader may cause only `click` and `focus`, and the browser's Back button only `popstate`. */
const INPUT_EVENTS = [
  ...['pointermove', 'pointerdown', 'wheel', 'keydown', 'input'],
  ...['click', 'focus', 'popstate', 'visibilitychange'],
]

let idleAt = Infinity
let roleExpiresAt = Infinity
let waitingComponents = 0

export function hasRecentInput(): boolean {
  return Date.now() < idleAt
}

export function isIdle(): boolean {
  return waitingComponents === 0 && !hasRecentInput() && Date.now() < roleExpiresAt
}

function postponeIdleness(): void {
  idleAt = Date.now() + IDLE_AFTER_MS
}

/** Makes an idle tab poll again once a role has expired, until this is called with the next expiry or none. */
export function wakeAtRoleExpiry(inSeconds = Infinity): void {
  roleExpiresAt = Date.now() + inSeconds * 1000
}

/** Calls `catchUp` at the first input into an idle tab. Returns a function that stops watching. */
export function watchInput(catchUp: () => void): () => void {
  function onInput(): void {
    if (document.hidden) return
    const wasIdle = isIdle()
    postponeIdleness()
    if (wasIdle) catchUp()
  }
  postponeIdleness()
  const controller = new AbortController()
  const options = { capture: true, passive: true, signal: controller.signal }
  for (const type of INPUT_EVENTS) addEventListener(type, onInput, options)
  return () => controller.abort()
}

/** Keeps the tab polling without any input, while the person is waiting for something to appear in it. */
export function useKeepPolling(isWaiting = true): void {
  useEffect(() => {
    if (!isWaiting) return
    waitingComponents++
    return () => {
      waitingComponents--
      // The wait may have ended with a new role, whose expiry the page has yet to learn.
      postponeIdleness()
    }
  }, [isWaiting])
}
