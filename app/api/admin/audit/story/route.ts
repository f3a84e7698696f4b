import { requireRole, route } from '@/lib/server/access'
import { readStory } from '@/lib/server/admin/audit/audit-trail'

export const GET = route(async (request) => {
  await requireRole('auditor')
  return Response.json(await readStory(request))
})
