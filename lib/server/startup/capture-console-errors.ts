import { format, inspect } from 'node:util'
import { isRefusal } from '../../refusal'
import { describeError } from '../runtime/error-text'

/** Matches the text that Next prints before an error that nobody has caught. */
const NEXT_PREFACE = /^\S*⨯\S*$|passed to `after\(\)`/
const LINES = {
  error: { severity: 'ERROR', code: 'console_error' },
  warn: { severity: 'WARNING', code: 'console_warning' },
} as const

/**
 * Sends every call of the console that has an Error to the log instead. The console would print the error over
 * many lines, and with a failed query's values.
 */
export function captureConsoleErrors(): void {
  for (const method of ['error', 'warn'] as const) {
    const print = console[method].bind(console)
    const { severity, code } = LINES[method]
    console[method] = (...values: unknown[]) => {
      const error = values.find((value) => value instanceof Error)
      const runtime = globalThis.iapAdminRuntime
      if (!error || !runtime) return values.some(isRefusal) ? undefined : print(...values)
      const preface = typeof values[0] === 'string' ? values[0] : ''
      // Next also prints some errors by themselves.
      if (method === 'error' && (values.length === 1 || NEXT_PREFACE.test(preface))) {
        const text = values.filter((value) => typeof value === 'string').join(' ')
        // The delay lets Next report the same error first, together with its request.
        setTimeout(() => runtime.refusals.recordError(error, null, text.replace(/^\S*⨯\S*\s*/, '')), 20)
      } else {
        runtime.log.writeRateLimited(severity, format(...values.map(withoutQueryValues)), { code })
      }
    }
  }
}

function withoutQueryValues(value: unknown): unknown {
  if (value instanceof Error) return { [inspect.custom]: () => `${value.name}: ${describeError(value)}` }
  // A string may be a failed query's message, which ends with the query's values.
  return typeof value === 'string' ? value.replace(/\nparams: .*/s, '') : value
}
