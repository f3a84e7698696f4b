// All tabs share IAP's cookie, so a sign-in in one tab changes the account of the others. This file knows
// whether that has happened, and finds out when the account for which the page was rendered is back.
import { useEffect, useSyncExternalStore } from 'react'
import { mutate } from 'swr'
import type { Problem } from '../../refusal'
import type { MeResponse } from '../../server/admin/me'
import { createListeners } from '../listeners'
import { request } from '../request'
import { hasRecentInput } from './idle'

/** The only path that a page still requests while another account is signed in. */
export const ACCOUNT_CHECK_PATH = '/api/me'
const CHECK_INTERVAL_MS = 5000

/** The server's latest refusal, which names the other account. It is null while the page's own is signed in. */
let accountChange: Problem | null = null
const listeners = createListeners()

export function setAccountChange(refusal: Problem | null): void {
  accountChange = refusal
  listeners.notify()
}

export function getAccountChange(): Problem | null {
  return accountChange
}

export function useAccountChange(): Problem | null {
  return useSyncExternalStore(listeners.subscribe, getAccountChange, () => null)
}

export function waitForOwnAccount(): Promise<void> {
  return new Promise((resolve) => {
    const unsubscribe = listeners.subscribe(() => {
      if (accountChange) return
      unsubscribe()
      resolve()
    })
  })
}

/** Asks the server who is signed in whenever that may have changed. `subject` is the page's own account. */
export function useAccountCheck(subject: string): void {
  useEffect(() => {
    async function check(): Promise<void> {
      // The fetch wrapper notes a refusal. An earlier release does not refuse, and answers for any account.
      const me = await request<MeResponse>(ACCOUNT_CHECK_PATH).catch(() => null)
      if (!accountChange || me?.identity.subject !== subject) return
      setAccountChange(null)
      await mutate(() => true)
    }
    function checkIfChanged(): void {
      if (accountChange && !document.hidden && hasRecentInput()) void check()
    }

    // A page that loads tells the other tabs, so that they need not wait for their next poll.
    const tabs = new BroadcastChannel('iap-admin account')
    tabs.onmessage = ({ data }) => (accountChange || data !== subject) && void check()
    tabs.postMessage(subject)
    const timer = setInterval(checkIfChanged, CHECK_INTERVAL_MS)
    const controller = new AbortController()
    addEventListener('focus', checkIfChanged, controller)
    addEventListener('visibilitychange', checkIfChanged, controller)
    return () => {
      tabs.close()
      clearInterval(timer)
      controller.abort()
    }
  }, [subject])
}
