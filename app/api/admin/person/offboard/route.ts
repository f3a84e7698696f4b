import { getAccess, requireRole, route } from '@/lib/server/access'
import { offboardPerson } from '@/lib/server/admin/people/offboarding'

export const POST = route(async (request) => {
  await requireRole('admin')
  return Response.json(await offboardPerson(request, await getAccess()))
})
