import { defineConfig } from '@playwright/test'

/** The files that use `testWithoutChat`. */
const WITHOUT_CHAT =
  /browser.(account-change|back-and-forward|forms-before-hydration|grant-form|idle-tab|live-updates|right-to-left-text)\.spec/
const LAB = /browser.lab[\\/]/

export default defineConfig({
  testDir: 'test/browser',
  workers: 3,
  // Each worker starts an app, which takes seconds. So the files that need the same app share few workers.
  projects: [
    { testMatch: WITHOUT_CHAT, workers: 1 },
    { testMatch: LAB, workers: 1 },
    { testIgnore: [WITHOUT_CHAT, LAB], workers: 2 },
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
