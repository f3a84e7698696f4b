import type { Identity } from '../../../iap/identity'
import { streamCsv } from '../../../store/audit/csv-stream'
import type { ResultPage } from '../../../store/db/paging'
import { createEvent, type BuiltInAction, type EventDetail } from '../../../store/model/audit-event'
import { getGrantsReliedOn } from '../../runtime/request-context'
import { getDatabaseTime, getRuntime } from '../../runtime/runtime'

export interface CsvExport {
  fileName: string
  /** What is exported, such as "audit trail". It becomes the target of the export's two events. */
  target: string
  /** Says which rows are exported. Both events have it in their detail. */
  filter: EventDetail
  columns: readonly string[]
  /** Returns the first page if it is given no cursor. `exportId` is the id of the `audit.exported` event. */
  readPage: (cursor: string | undefined, exportId: string | null) => Promise<ResultPage<object>>
}

/**
 * Answers a request with a CSV file. It records `audit.exported` before the first row, and
 * `iap:export.finished` after the last. A HEAD request gets no rows, and so records neither.
 */
export async function respondWithCsv(
  request: Request,
  by: Identity,
  { fileName, target, filter, columns, readPage }: CsvExport,
): Promise<Response> {
  const headers = {
    'content-type': 'text/csv; charset=utf-8',
    'content-disposition': `attachment; filename="${fileName}"`,
  }
  if (request.method === 'HEAD') return new Response(null, { headers })

  const { store, logEvent, policyHash } = getRuntime()
  // The grants are read now, because the stream ends outside the request's context.
  const context = { policy: policyHash, grantIds: getGrantsReliedOn() }
  /** Returns the event's id, or null if the app has no database and can only log the event. */
  async function record(action: BuiltInAction, detail: EventDetail): Promise<string | null> {
    const event = createEvent(by, getDatabaseTime(), { action, target, detail }, context)
    if (store) return store.recordEvent(event)
    logEvent(event)
    return null
  }

  const exportId = await record('audit.exported', filter)
  const stream = streamCsv({
    columns,
    firstPage: await readPage(undefined, exportId),
    readPage: (cursor) => readPage(cursor, exportId),
    onFinished: (rows) => record('iap:export.finished', { ...filter, rows, exportId }),
  })
  return new Response(stream, { headers })
}
