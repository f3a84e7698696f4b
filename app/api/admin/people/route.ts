import { requireRole, route } from '@/lib/server/access'
import { listPeople } from '@/lib/server/admin/people/people'

export const GET = route(async (request) => {
  await requireRole('admin')
  return Response.json(await listPeople(request))
})
