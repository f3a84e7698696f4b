import { defineConfig } from 'vitest/config'
import { LEAN } from './test/support/process.ts'

export default defineConfig({
  resolve: { alias: { '@': import.meta.dirname } },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/global-setup.ts',
    // More than the cores, as many tests wait for a time limit.
    maxWorkers: 4,
    maxConcurrency: 4,
    // Each worker loads a module once. No test mocks one.
    isolate: false,
    setupFiles: 'test/support/after-each-file.ts',
    execArgv: LEAN,
    // Long enough for a busy machine. No test passes or fails by how fast it is.
    testTimeout: 90_000,
    hookTimeout: 90_000,
    expect: { requireAssertions: true, poll: { timeout: 30_000, interval: 100 } },
  },
})
