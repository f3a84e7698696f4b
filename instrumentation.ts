export async function register(): Promise<void> {
  // Next also compiles this file for its edge runtime, which the app does not use.
  if (process.env.NEXT_RUNTIME === 'nodejs') await (await import('@/lib/server/process/start')).start()
}
