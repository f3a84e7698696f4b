import type { Instrumentation } from 'next'

export async function register(): Promise<void> {
  // Next also compiles this file for its edge runtime, which the app does not use.
  if (process.env.NEXT_RUNTIME === 'nodejs') await (await import('@/lib/server/startup/start')).start()
}

export const onRequestError: Instrumentation.onRequestError = (...args) =>
  globalThis.iapAdminRuntime?.onRequestError(...args)
