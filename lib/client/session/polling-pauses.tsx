import { useEffect, type ReactNode } from 'react'
import { mutate, SWRConfig, type Middleware } from 'swr'
import { getAccountChange } from './account-change'
import { isIdle, watchInput } from './idle'

/** A fork's own routes are left out, because its page may be meant for a screen that nobody touches. */
const BUILT_IN_API =
  /^\/api\/(me|requests|admin\/(audit|grants|people|person|policy|reviews?|status))([/?]|$)/

const isBuiltIn = (key: unknown): boolean => typeof key === 'string' && BUILT_IN_API.test(key)

const addPauses: Middleware = (useNext) =>
  function usePausedSWR(key, fetcher, config) {
    const isPaused = (): boolean =>
      getAccountChange() !== null || (isBuiltIn(key) && isIdle()) || config.isPaused?.() === true
    return useNext(key, fetcher, { ...config, isPaused })
  }

const SWR_CONFIG = { use: [addPauses] }

/** Pauses SWR while another account is signed in, and the built-in polls while the tab is idle. */
export function PollingPauses({ children }: { children: ReactNode }): ReactNode {
  useEffect(() => watchInput(() => void mutate(isBuiltIn)), [])
  return <SWRConfig value={SWR_CONFIG}>{children}</SWRConfig>
}
