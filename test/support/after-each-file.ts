import { afterAll, vi } from 'vitest'

// A worker runs one file after another, and each must find the real clock.
afterAll(() => void vi.useRealTimers().restoreAllMocks())
