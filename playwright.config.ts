import { defineConfig } from '@playwright/test'

const PACED = /browser.(steady|meanwhile)\.spec/

export default defineConfig({
  testDir: 'test/browser',
  // Each has a demo of its own.
  workers: 4,
  projects: [
    // These mostly wait for the pace of notices, and so run beside the others from the start.
    { testMatch: PACED, workers: 2 },
    { testIgnore: PACED, workers: 2 },
  ],
  forbidOnly: true,
  reporter: 'list',
  // Long enough for a busy machine. No test passes or fails by how fast it is.
  timeout: 180_000,
  expect: { timeout: 30_000 },
  use: {
    screenshot: 'only-on-failure',
    permissions: ['clipboard-read', 'clipboard-write'],
    launchOptions: {
      executablePath: process.env.CHROMIUM_PATH,
      args: [
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
        '--disable-quic',
        // A page lives for seconds, and gains nothing by optimised code.
        '--js-flags=--single-threaded --no-opt --no-maglev',
      ],
    },
  },
})
