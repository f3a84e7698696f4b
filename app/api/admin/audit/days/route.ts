import { requireRole, route } from '@/lib/server/access'
import { parseAuditQuery } from '@/lib/server/admin/audit/audit-query'
import { getStore } from '@/lib/server/runtime/runtime'

export const GET = route(async (request) => {
  await requireRole('auditor')
  return Response.json(await getStore().countEvents(parseAuditQuery(request)))
})
