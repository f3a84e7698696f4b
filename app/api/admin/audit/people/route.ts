import { requireRole, route } from '@/lib/server/access'
import { suggestPeople } from '@/lib/server/admin/audit/audit-trail'

export const GET = route(async (request) => {
  await requireRole('auditor')
  return Response.json(await suggestPeople(request))
})
