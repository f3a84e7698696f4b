import { requireRole, route } from '@/lib/server/access'
import { parseAuditQuery } from '@/lib/server/admin/audit/audit-query'
import { exportEvents, listEvents } from '@/lib/server/admin/audit/audit-trail'

export const GET = route(async (request) => {
  const auditor = await requireRole('auditor')
  const { format, cursor, limit, ...filter } = parseAuditQuery(request)
  if (format === 'csv') return exportEvents(request, filter, auditor)
  return Response.json(await listEvents(filter, { cursor, limit }))
})
