import { isRefusal, type Problem, type Refusal, type RefusalCode } from '../../refusal'
import { describeError } from './error-text'
import type { Log } from './log'
import { currentRequest, currentUrl } from './request-context'

export interface RefusalCount {
  code: RefusalCode
  status: number
  count: number
  lastAt: string
}

export type LoggedRequest = Pick<Request, 'url' | 'headers'> & { method?: string }

export interface RefusalLog {
  /** Logs an error once, as one entry in the format that Google's Error Reporting reads. */
  recordError: (error: unknown, request: LoggedRequest | null, preface?: string) => void
  /** Counts and logs a refusal, and returns the body of its response. Both carry the same `reference`. */
  recordRefusal: (refusal: Refusal, request: LoggedRequest | null) => Problem
  /**
   * Counts and logs a 401, 403 or 404 that Next answers without reporting it to `onRequestError`. It skips a
   * refusal that has been logged already, or that `route()` is about to log.
   */
  recordUnreported: (refusal: Refusal) => void
  counts: () => RefusalCount[]
}

export function createRefusalLog(log: Log, projectId: string | null, now: () => number): RefusalLog {
  const counts = new Map<RefusalCode, RefusalCount>()
  const loggedErrors = new WeakSet<Error>()

  function recordRefusal(refusal: Refusal, request: LoggedRequest | null): Problem {
    loggedErrors.add(refusal)
    const problem = refusal.toProblem()
    const { code, status, reference, detail } = problem
    const count = (counts.get(code)?.count ?? 0) + 1
    counts.set(code, { code, status, count, lastAt: new Date(now()).toISOString() })

    log.writeRateLimited(status >= 500 ? 'ERROR' : 'WARNING', `Refused with ${code}. ${detail}`, {
      ...refusal.options.logged,
      code,
      reference,
      ...requestFields(request, status),
    })
    return problem
  }

  function recordUnreported(refusal: Refusal): void {
    if (loggedErrors.has(refusal) || currentRequest.getStore()) return
    const url = currentUrl()
    recordRefusal(refusal, url === null ? null : { url, headers: new Headers() })
  }

  function recordError(error: unknown, request: LoggedRequest | null, preface = ''): void {
    // A known error that comes without a request has been logged already, and was then printed.
    if (error instanceof Error && !request && loggedErrors.has(error)) return
    if (error instanceof Error) loggedErrors.add(error)
    if (isRefusal(error)) {
      recordRefusal(error, request)
      return
    }
    log.writeRateLimited('ERROR', `Error: ${preface && `${preface} `}${describeError(error)}`, {
      code: 'request_failed',
      reference: error instanceof Error && 'digest' in error ? error.digest : undefined,
      ...(request && requestFields(request, 500)),
    })
  }

  function requestFields(request: LoggedRequest | null, status: number): Record<string, unknown> {
    const path = request ? loggablePath(request) : undefined
    const traceId = request && parseTraceId(request.headers)
    return {
      path,
      httpRequest: { requestMethod: request?.method, requestUrl: path, status },
      'logging.googleapis.com/trace':
        projectId && traceId ? `projects/${projectId}/traces/${traceId}` : undefined,
    }
  }

  return {
    recordRefusal,
    recordUnreported,
    recordError,
    counts: () => [...counts.values()].sort((a, b) => b.count - a.count),
  }
}

/** Returns the request's path, truncated. The query is left out, because it may hold secrets. */
export function loggablePath(request: Pick<Request, 'url'>): string {
  return new URL(request.url).pathname.slice(0, 300)
}

/** Returns the `loggablePath` of the request that is being handled, or null if its URL is not known. */
export function currentLoggablePath(): string | null {
  const url = currentUrl()
  return url && loggablePath({ url })
}

function parseTraceId(headers: Headers): string | undefined {
  return (
    /^[0-9a-f]{2}-(?!0{32})([0-9a-f]{32})-/i.exec(headers.get('traceparent') ?? '')?.[1] ??
    /^[0-9a-f]{32}\b/i.exec(headers.get('x-cloud-trace-context') ?? '')?.[0]
  )
}
