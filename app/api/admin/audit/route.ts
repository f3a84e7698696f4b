import { requireRole, route } from '@/lib/server/access'
import { readAuditQuery } from '@/lib/server/admin/audit-input'
import { getStore } from '@/lib/server/process/runtime'

const CSV_HEADERS = {
  'content-type': 'text/csv; charset=utf-8',
  'content-disposition': 'attachment; filename="audit.csv"',
}

export const GET = route(async (request) => {
  const auditor = await requireRole('auditor')
  const { format, cursor, limit, ...filter } = readAuditQuery(request)
  if (format === 'csv') {
    return new Response(await getStore().exportEvents(filter, auditor), { headers: CSV_HEADERS })
  }
  const { items, next } = await getStore().listEvents(filter, { cursor, limit })
  return Response.json({ events: items, next })
})
