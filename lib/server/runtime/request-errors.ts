import type { Instrumentation } from 'next'
import { isRefusal } from '../../refusal'
import { redactTokens } from './log'
import type { RefusalLog } from './refusal-log'

const TRACE_HEADERS = ['traceparent', 'x-cloud-trace-context']
/** Matches IAP's token, its cookies, and the other headers in which a client or a proxy sends a credential. */
const CREDENTIAL_HEADER = /assertion|authorization|cookie|jwt|token|secret|api-?key/i

/**
 * Creates the function that Next calls with an error from a page, an action or a handler. It logs the error,
 * and then passes it to `onRequestError` in app.config.ts, which usually sends it to another company's service.
 */
export function createRequestErrorHandler(
  refusals: Pick<RefusalLog, 'recordError'>,
  companyHook: Instrumentation.onRequestError | undefined,
): Instrumentation.onRequestError {
  return async (error, { method, path, headers }, context) => {
    refusals.recordError(error, {
      method,
      url: `http://app${path}`,
      headers: new Headers(
        TRACE_HEADERS.map((name): [string, string] => [name, String(headers[name] ?? '')]),
      ),
    })
    if (!companyHook || isRefusal(error)) return

    const safeHeaders = Object.entries(headers)
      .filter(([name, value]) => value !== undefined && !CREDENTIAL_HEADER.test(name))
      .map(([name, value]) => [name, redactTokens(String(value))] as const)
    try {
      await companyHook(
        error,
        { method, path: redactTokens(path), headers: Object.fromEntries(safeHeaders) },
        context,
      )
    } catch (hookError) {
      refusals.recordError(hookError, null, 'onRequestError in app.config.ts failed:')
    }
  }
}
