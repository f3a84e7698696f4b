import { DrizzleQueryError } from 'drizzle-orm'
import { expect, it, onTestFinished, vi } from 'vitest'
import { createLog } from '@/lib/server/runtime/log'
import { createRefusalLog } from '@/lib/server/runtime/refusal-log'
import { captureConsoleErrors } from '@/lib/server/startup/capture-console-errors'

function setUp() {
  const lines = []
  const log = createLog((line) => lines.push(JSON.parse(line)), Date.now)
  const refusals = createRefusalLog(log, null, Date.now)
  const print = vi.fn()
  vi.stubGlobal('console', { warn: print, error: print })
  vi.stubGlobal('iapAdminRuntime', { log, refusals })
  onTestFinished(() => vi.unstubAllGlobals())
  captureConsoleErrors()
  return { lines, print, refusals }
}

it.each([
  ['warn', 'WARNING', 'console_warning'],
  ['error', 'ERROR', 'console_error'],
])('console.%s with an error keeps its severity and all its values', (method, severity, code) => {
  const { lines, print } = setUp()
  console[method]('retrying order', 17, { customer: 'acme' }, new TypeError('No answer.'))
  const message = expect.stringMatching(
    /^retrying order 17 { customer: 'acme' } TypeError: No answer\.\n +at /,
  )
  expect(lines).toMatchObject([{ severity, code, message }])
  expect(print).not.toHaveBeenCalled()
})

it('leaves out the values of a failed query, and does not read an error as a format string', () => {
  const { lines } = setUp()
  const error = new DrizzleQueryError('select $1', ['SECRET'], new Error('100%d full'))
  console.warn(error, 17, error.message)
  expect(lines[0].message).toMatch(/^Error: 100%d full\n.* 17 Failed query: select \$1$/s)
  expect(lines[0].message).not.toContain('SECRET')
})

it('logs an error once if Next prints it and also reports it', async () => {
  const { lines, refusals } = setUp()
  const [reported, unreported] = [new Error('Reported.'), new Error('Unreported.')]
  console.error('⨯', reported)
  console.error(reported)
  console.error('⨯', unreported)
  refusals.recordError(reported, { url: 'http://app/orders', headers: new Headers() })
  await expect
    .poll(() => lines.map(({ message, path }) => [message.split('\n')[0], path]))
    .toEqual([
      ['Error: Reported.', '/orders'],
      ['Error: Unreported.', undefined],
    ])
})

it('leaves a call without an error to the console', () => {
  const { lines, print } = setUp()
  console.warn('retrying order', 17)
  expect({ lines, printed: print.mock.calls }).toEqual({ lines: [], printed: [['retrying order', 17]] })
})
