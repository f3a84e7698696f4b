import { randomUUID } from 'node:crypto'
import type { Problem, Refusal, RefusalCode } from '../../refusal'
import type { Log } from '../process/log'

export interface RefusalCount {
  code: RefusalCode
  status: number
  count: number
  lastAt: string
}

export interface RefusalLog {
  /** Counts and logs a refusal, and gives it the reference that ties the answer to the line. */
  record: (refusal: Refusal, request: Request | null) => Problem
  counts: () => RefusalCount[]
}

export function createRefusalLog(log: Log, projectId: string | null, now: () => number): RefusalLog {
  const counts = new Map<RefusalCode, RefusalCount>()

  function record(refusal: Refusal, request: Request | null): Problem {
    const problem = refusal.toProblem(randomUUID().slice(0, 8))
    const { code, status, reference, detail } = problem
    const count = (counts.get(code)?.count ?? 0) + 1
    counts.set(code, { code, status, count, lastAt: new Date(now()).toISOString() })

    const path = request ? pathOf(request) : undefined
    const traceId = request && traceIdOf(request.headers)
    log.writeLimited(status >= 500 ? 'ERROR' : 'WARNING', `Refused with ${code}. ${detail}`, {
      ...refusal.particulars.logged,
      code,
      reference,
      path,
      httpRequest: { requestMethod: request?.method, requestUrl: path, status },
      'logging.googleapis.com/trace':
        projectId && traceId ? `projects/${projectId}/traces/${traceId}` : undefined,
    })
    return problem
  }

  return { record, counts: () => [...counts.values()].sort((a, b) => b.count - a.count) }
}

/** Without the query, which may hold secrets. */
export function pathOf(request: Request): string {
  return new URL(request.url).pathname.slice(0, 300)
}

function traceIdOf(headers: Headers): string | undefined {
  return (
    /^[0-9a-f]{2}-(?!0{32})([0-9a-f]{32})-/i.exec(headers.get('traceparent') ?? '')?.[1] ??
    /^[0-9a-f]{32}\b/i.exec(headers.get('x-cloud-trace-context') ?? '')?.[0]
  )
}
