import { defineConfig } from '@playwright/test'

export default defineConfig({
  testDir: 'test/browser',
  // Each has a demo of its own.
  workers: 2,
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
      args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-quic'],
    },
  },
})
